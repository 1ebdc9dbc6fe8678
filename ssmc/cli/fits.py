"""`ssmc fit`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ssmc.fitting.problem import load_problem
from ssmc.fitting.workflow import MATERIAL, run_fit
from ssmc.output.folder import Folder, default_path
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.pool import available_cores
from ssmc.workflow.display import plural, say, showing_progress, warn

__all__ = ["run_and_print"]


@contextmanager
def _watch(folder: Folder) -> Iterator[Callable[[str], None]]:
    with showing_progress(folder):
        yield lambda line: say(line, stderr=True)


def run_and_print(path: Path, out: Path | None, cores: int | None) -> None:
    problem, cores = load_problem(path), cores or available_cores()
    folder = (out or default_path(problem.study.name)).expanduser()
    sizes = plural(len(problem.parameters), "parameter"), plural(len(problem.points), "measurement")
    say("Fitting {} to {}".format(*sizes), stderr=True)
    # A fit has many short runs, for which threads would wait on the interpreter.
    cluster = ClusterSpec() if cores > 1 else None
    result = run_fit(problem, folder, cores, cluster=cluster, watch=_watch)
    width = max(map(len, result.values))
    for name in result.values:
        say(f"{name:{width}}  {result.stated(name)}")
    say(f"The material is {result.agreement}.")
    warn(result.warnings)
    say(f"Material: {folder / MATERIAL}")
    say(f"Report:   {Folder(folder).report}")
