from collections import Counter
from itertools import pairwise
from random import Random

from hypothesis import assume, given
from hypothesis import strategies as st

from mindgauge.app.protocols import generators, orders
from mindgauge.app.protocols.guide_script import STRESS_ORDER
from mindgauge.app.protocols.tasks import NBack

rngs = st.integers(0, 2**31).map(Random)
counts = st.integers(1, 200)
shares = st.floats(0, 1)


def is_nearest(targets, share):
    return abs(sum(targets) - share * len(targets)) <= 0.5 + 1e-9


@given(st.integers(0, 12), counts, st.floats(0, 0.6), rngs)
def test_n_back_has_its_share_of_targets_and_no_accidental_ones(n, scored, share, rng):
    assume(generators.target_count(n + scored, share) <= scored)
    letters, targets = zip(*generators.n_back_letters(n, n + scored, share, rng), strict=True)
    assert len(letters) == n + scored and is_nearest(targets, share)
    assert set(letters) <= set("BCDFGHJKLMNPQRSTVWXZ")
    for index, letter in enumerate(letters):
        matches = letter == "X" if n == 0 else index >= n and letter == letters[index - n]
        assert targets[index] == matches


@given(st.integers(0, 9), st.integers(1, 9), shares, rngs)
def test_a_practice_may_be_too_short_for_its_targets(n, count, share, rng):
    assert len(NBack(n, targets=share).trials(count, rng)) == count


@given(st.integers(1, 6), counts, shares, rngs)
def test_every_sum_has_a_carry(digits, count, share, rng):
    problems = generators.sums(digits, count, share, rng)
    assert len(problems) == count and is_nearest([a + b == c for a, b, c in problems], share)

    def digit_sum(number):
        return sum(map(int, str(number)))

    for a, b, proposed in problems:
        assert len(str(a)) == len(str(b)) == digits
        assert digit_sum(a + b) < digit_sum(a) + digit_sum(b)  # each carry takes 9 from it
        assert proposed > max(a, b)


@given(st.lists(st.integers(2, 99), min_size=1).map(tuple), counts, shares, rngs)
def test_remainders_are_possible_ones_and_true_in_their_share(divisors, count, share, rng):
    problems = generators.remainders(divisors, count, share, rng)
    assert is_nearest([a % b == c for a, b, c in problems], share)
    assert all(10 <= a <= 99 and b in divisors and 0 <= c < b for a, b, c in problems)


@given(st.integers(1, 8))
def test_counterbalancing_evens_out_places_and_neighbours(count):
    names = list("abcdefgh"[:count])
    rows = [orders.counterbalanced(names, number) for number in range(1, 2 * count + 1)]
    assert rows[0] == names
    places = Counter(pair for row in rows for pair in enumerate(row))
    neighbours = Counter(pair for row in rows for pair in pairwise(row))
    assert len(places) == count**2 and set(places.values()) == {2}
    assert len(neighbours) == count * (count - 1) and set(neighbours.values()) <= {2}


@given(st.lists(st.sampled_from("abcd"), min_size=1, max_size=30), rngs)
def test_a_shuffle_never_repeats_a_step_in_a_row(names, rng):
    assume(orders.can_alternate(names))
    order = orders.shuffled(names, rng)
    assert sorted(order) == sorted(names) and all(a != b for a, b in pairwise(order))


def test_the_guide_s_orders_cancel_drift():
    def imbalance(flags, power):
        return sum(place**power * (1 if flag else -1) for place, flag in enumerate(flags))

    high = [level == "high" for level in orders.drift_free_levels(12)]
    assert [imbalance(high[:8], power) for power in (0, 1, 2)] == [0, 0, 0]
    stress_levels = [level == "high" for level, _ in STRESS_ORDER]
    stressed = [stress == "stressed" for _, stress in STRESS_ORDER]
    for flags in (high[:4], high, stress_levels, stressed):
        assert [imbalance(flags, power) for power in (0, 1)] == [0, 0]
    assert set(Counter(STRESS_ORDER).values()) == {2}
