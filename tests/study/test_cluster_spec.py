import pytest
from running import study

from ssmc import InputError
from ssmc.study import load_study


def cluster(entry):
    loaded = load_study(study(cluster=entry))
    assert load_study(loaded.resolved()).cluster == loaded.cluster
    return loaded.cluster


def test_short_forms():
    assert cluster("Slurm").kind == "slurm"
    assert cluster({"address": "tls://127.0.0.1:8786"}).kind == "scheduler"
    assert cluster({"workers": 3}).kind == "local"


@pytest.mark.parametrize("walltime", ["26:30:00", "1-02:30:00", "26.5 h", "1590 min"])
@pytest.mark.parametrize("memory", ["2 GB", "2G", "2 GiB", "2048 MB"])
def test_limits_are_read_as_batch_systems_write_them(walltime, memory):
    spec = cluster({"kind": "pbs", "walltime": walltime, "memory": memory})
    assert (spec.walltime, spec.memory) == (95400, 2)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("slrum", "Did you mean 'slurm'"),
        ({"jobs": 3}, r"cluster\.jobs: has no meaning for kind 'local'"),
        ({"worker_interface": "ib0"}, r"cluster\.worker_interface: has no meaning for kind"),
        ({"kind": "pbs", "worker_interface": "ib0; id"}, "not a name"),
        ({"kind": "scheduler"}, "needs an address"),
        ({"address": "127.0.0.1"}, "HOST:PORT"),
        ({"kind": "slurm", "walltime": "1:30"}, "ambiguous"),
        ({"kind": "slurm", "walltime": 90}, "ambiguous"),
        ({"kind": "slurm", "walltime": "5 s"}, "too short"),
        ({"kind": "slurm", "memory": 4}, "4 GB"),
        ({"kind": "slurm", "cores": 0}, r"cluster\.cores: is zero"),
        ({"kind": "slurm", "jobs": 2, "minimum_jobs": 3}, "more than jobs"),
        ({"kind": "slurm", "queue": "short\ntouch x"}, r"cluster\.queue: .* not a name"),
        ({"kind": "lsf", "account": "$(touch x)"}, r"cluster\.account: .* not a name"),
    ],
)
def test_a_bad_entry_is_refused_with_its_key(entry, message):
    with pytest.raises(InputError, match=message):
        load_study(study(cluster=entry))
