class ManualClock:
    """A clock that moves only when the test says so."""

    def __init__(self, start_s=1000.0):
        self.now_s = start_s

    def __call__(self):
        return self.now_s

    def advance(self, seconds):
        self.now_s += seconds
