"""What a method starts from: its shipped prior, or other people's models."""

from collections.abc import Iterable, Sequence
from itertools import islice

from ...models.calibration import Priors
from ...models.errors import ModelError
from ...models.gauge import fit_model
from ...models.history import fingerprint_of_all
from ...models.methods import get_method
from ..errors import InputError
from ..storage.profiles import list_wearers, load_prior, load_profile
from ..storage.recordings import Excerpt, ReadOptions, found_in
from .labelled_windows import LabelledWindows, join_examples
from .labelling import Person

MOST_OTHERS = 10


def shipped(method_name: str) -> Priors:
    return Priors(workload=load_prior(method_name))


def from_saved_wearers(
    method_name: str, wearer: str, simulated: bool, signal: Sequence[Excerpt]
) -> Priors:
    """The other saved wearers' models, from the profiles of the same method.

    No other profile holds the windows that are needed. Simulated and real wearers are kept apart.
    A profile that was fitted to the wearer's own signal is theirs, whatever its name.
    """
    found = []
    for name in list_wearers():
        try:
            profile = load_profile(name)
        except InputError:  # another wearer's damaged profile is no reason to stop this one
            continue
        kind = profile.method, profile.simulated, profile.workload.n_levels
        if kind != (method_name, simulated, 2) or name.casefold() == wearer.casefold():
            continue
        if not found_in(signal, fingerprint_of_all(profile)):
            found.append(
                Priors(
                    profile.workload.parameter_sets,
                    profile.stress.parameter_sets if profile.stress else (),
                )
            )
    return pooled(found)


def from_person(method_name: str, person: Person, options: ReadOptions) -> Priors:
    """The person's own low-against-high models. Empty if their data cannot give one."""
    method = get_method(method_name)
    per_block = LabelledWindows(person, method, options).examples(person.blocks)
    try:
        examples = join_examples([each.split_at(1) for each in per_block], 2)
    except ModelError:
        return Priors()
    stress = examples.for_stress()
    has_stress = len(set(stress.label)) == 2
    return Priors(
        fit_model(method, examples).parameter_sets,
        fit_model(method, stress).parameter_sets if has_stress else (),
    )


def pooled(people: Iterable[Priors]) -> Priors:
    chosen: Sequence[Priors] = list(islice((each for each in people if each.workload), MOST_OTHERS))
    return Priors(
        tuple(part for each in chosen for part in each.workload),
        tuple(part for each in chosen for part in each.stress),
    )
