"""How far a sweep has come."""

from dataclasses import dataclass, field

__all__ = ["Progress"]

# The time left follows a new guess over this share of itself, or these seconds.
_MEMORY_SHARE, _LEAST_MEMORY_SECONDS = 0.1, 3.0


@dataclass
class Progress:
    """A snapshot. `batches` counts only what this run computed, not what it found stored."""

    points: int = 0
    points_done: int = 0
    points_failed: int = 0
    batches: int = 0
    in_flight: int = 0
    most_in_flight: int = 0
    cores: int = 0
    fraction: float = 0.0
    seconds_left: float | None = None
    preparing: str = ""  # what takes the time, before any work is handed out
    waiting: str = ""  # what for, while no worker is there
    hosts: dict[str, tuple[int, int]] = field(default_factory=dict)  # workers and cores of each
    jobs_waiting: int = 0  # workers that are asked for, and have not connected
    core_seconds: float = 0.0  # for which this run has held cores, busy or not
    core_seconds_left: float | None = None
    paced_seconds: float = 0.0  # over which a pace has been known
    mean_cores: float = 0.0  # in that time
    faults: list[str] = field(default_factory=list)  # a sentence for each host that had one

    def advance(self, work: float, work_left: float, pace: float | None, elapsed: float) -> None:
        """Take in the `work` done in the last `elapsed` seconds, and a new guess of what is left.

        Guesses jump as runs show their noise. The fraction therefore covers its remaining way in
        proportion to the work, and the time left counts down while it drifts towards the guess.
        """
        self.core_seconds += self.cores * elapsed
        if work > 0:
            self.fraction += (1 - self.fraction) * work / (work + work_left)
        if pace:
            guess = work_left / pace
            self.paced_seconds += elapsed
            if elapsed:
                self.mean_cores += (self.cores - self.mean_cores) * elapsed / self.paced_seconds
            self.core_seconds_left = guess * self.mean_cores
            expected = guess if self.seconds_left is None else max(self.seconds_left - elapsed, 0)
            memory = max(_MEMORY_SHARE * min(expected, guess), _LEAST_MEMORY_SECONDS)
            self.seconds_left = expected + (guess - expected) * min(elapsed / memory, 1)
