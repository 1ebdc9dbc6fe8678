"""What the Snakefile needs to know and to do, kept here where it can be checked and tested."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssmc.engines.vectors.cache_folder import cache_warnings
from ssmc.inputs.errors import InputError
from ssmc.output.files import read_json, write_json
from ssmc.output.folder import Folder, default_path
from ssmc.output.ownership import claim, is_running
from ssmc.sweep.errors import RunError, exit_status
from ssmc.workflow.environment import search_path
from ssmc.workflow.plan import fingerprint_of, planned_study, workflow_root, write_plan

if TYPE_CHECKING:
    from ssmc.study import Study

__all__ = ["Session", "one_message"]


@contextmanager
def one_message() -> Iterator[None]:
    """Snakemake would add a traceback to an exception, and turn any exit status into 1."""
    try:
        yield
    except (InputError, RunError, OSError) as error:
        sys.stdout.flush()
        os._exit(exit_status(error))


class Session:
    """One run of Snakemake: started by hand, or by `ssmc run`, which then owns the folder."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self._resources = ExitStack()
        self._study: Study | None = None
        self._started = False
        os.environ.update(search_path())
        overrides = dict(workflow.config_settings.config)
        self.out: str | None = overrides.pop("out", None)
        with one_message():
            if "fingerprint" in config:
                self.folder, self.fingerprint = Folder(Path("..")), config["fingerprint"]
                if not workflow.remote_exec:
                    self._adopt_cluster(overrides.get("cluster"))
            else:
                self._study = _load(workflow.config_settings.configfiles, overrides)
                self.folder = Folder(self.output_of(self._study.name))
                self.fingerprint = fingerprint_of(self._study)
                if not workflow.remote_exec and not is_running(self.folder):
                    self.folder.drop_outdated(self.fingerprint)
        self.stamps = self.folder.stamps(self.fingerprint)

    def output_of(self, name: str) -> Path:
        return default_path(name) if self.out is None else Path(str(self.out))

    def _adopt_cluster(self, cluster: Any) -> None:
        """A profile's `cluster` outranks the study's, though not the command line's."""
        if cluster is not None:
            write_json(self.folder.plan, {"cluster": cluster} | read_json(self.folder.plan))
            planned_study(self.folder)  # so that a bad entry is refused before any job starts

    def start(self) -> None:
        """Called when there are jobs to run, and so never in a dry run."""
        rules = {job.rule.name for job in self._workflow.dag.needrun_jobs()}
        where = self.folder.path.resolve()
        if self._workflow.non_local_exec and set(str(where)) & set("$`\"'\\"):
            # Snakemake's executors put paths on a command line without full quoting.
            with one_message():
                problem = "a path with $, a quote or a backslash cannot be passed to a batch job"
                raise InputError(problem, "Use a plainer name or folder.", file=str(where))
        if self._study is None or rules <= {"paper", "validate"}:
            return
        from ssmc.workflow.display import showing_progress, warn

        with one_message():
            self._resources.enter_context(claim(self.folder, self.fingerprint))
            write_plan(self.folder, self._study, self.fingerprint)
        warn(cache_warnings())
        self._resources.enter_context(showing_progress(self.folder))
        self._started = True

    def finish(self, *, success: bool) -> None:
        self._resources.close()
        if success and self._started and self.stamps.table.exists():
            from ssmc.workflow.display import conclude

            with one_message():
                conclude(self.folder, self.stamps)


def _load(configfiles: list[Path], overrides: dict[str, Any]) -> "Study":
    """Read the file afresh: Snakemake's own reading has no lines, and lets duplicates pass."""
    from ssmc.study import load_study

    if len(configfiles) > 1:
        raise InputError("more than one study", "Run them one by one.", key="--configfile")
    study = load_study(configfiles[0] if configfiles else workflow_root() / "config/default.yaml")
    return load_study(study.resolved() | overrides) if overrides else study
