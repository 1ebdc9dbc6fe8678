import pytest
from running import study

from ssmc.cli.runs import print_status
from ssmc.output.files import write_json
from ssmc.output.folder import Folder
from ssmc.output.ownership import claim
from ssmc.output.status import Status
from ssmc.study import load_study
from ssmc.sweep.pool import ThreadPool
from ssmc.sweep.progress import Progress
from ssmc.workflow import steps
from ssmc.workflow.display import conclude


def test_it_shows_the_hosts_the_queue_the_cost_and_the_faults(tmp_path, capsys):
    folder = Folder(tmp_path)
    progress = Progress(points=10, cores=24, hosts={"n10": (1, 8), "n1": (2, 16)}, jobs_waiting=5)
    progress.faults = ["n2 was left out."]
    progress.advance(work=1, work_left=100, pace=1 / 3600, elapsed=3600)
    progress.cores = 8
    progress.advance(work=1, work_left=100, pace=1 / 3600, elapsed=3600)
    with claim(folder):
        Status(step="simulating", progress=progress, earlier_core_seconds=7200).write(folder)
        print_status(tmp_path)
    running = capsys.readouterr().out
    cost = "34 core-hours spent by all runs in this folder, about 1,600 more needed"
    assert cost in running and "n2 was left out." in running
    assert "Workers: 3 on 2 hosts, 5 jobs waiting\n         n1   2 workers, 16 cores\n" in running
    print_status(tmp_path)
    interrupted = capsys.readouterr().out
    assert cost in interrupted and "Workers" not in interrupted


def test_the_cost_survives_a_resume_and_faults_close_the_run(tmp_path, capsys):
    class Faulty(ThreadPool):
        def report(self, progress):
            progress.faults = ["n2 was left out."]

    folder = Folder(tmp_path)
    stamps = folder.stamps("python")
    with claim(folder):
        Status(progress=Progress(core_seconds=500), earlier_core_seconds=1000).write(folder)
        steps.simulate(folder, stamps, load_study(study(duration="2000 ps")), lambda: Faulty(1))
    status = Status.read(folder)
    assert status.progress.core_seconds > 0
    assert status.core_seconds == pytest.approx(1500 + status.progress.core_seconds)
    write_json(stamps.table, {"headers": ["a"], "rows": [["1"]], "warnings": []})
    conclude(folder, stamps)
    assert capsys.readouterr().err == "warning: n2 was left out.\n"
