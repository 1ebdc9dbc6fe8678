"""The commands and their options. Each imports what it needs itself, so that help is quick."""

import os
from pathlib import Path
from typing import Annotated

import typer

import ssmc
from ssmc.inputs.errors import InputError
from ssmc.sweep.errors import RunError
from ssmc.sweep.pool import available_cores

__all__ = ["app"]

app = typer.Typer(
    help=ssmc.__doc__,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_Study = Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study file.")]
_Out = Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")]
_Cores = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Cores to use here.  [default: all]")
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ssmc {ssmc.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", is_eager=True, callback=_print_version),
    ] = False,
) -> None:
    pass


@app.command()
def init(
    path: Annotated[Path, typer.Argument(metavar="[STUDY.yaml]")] = Path("study.yaml"),
) -> None:
    """Write a commented study to start from."""
    import shlex

    from ssmc.study import TEMPLATE

    path = path / "study.yaml" if path.is_dir() else path
    if path.exists():
        raise InputError("this file exists", "Give another name, or remove it.", file=str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(TEMPLATE, encoding="utf-8")
    print(f"Wrote {path}. Edit it, then: ssmc run {shlex.quote(str(path))}")


@app.command()
def check(
    study: _Study,
    cluster: Annotated[
        bool, typer.Option("--cluster", help="Also try its batch system, with one small job.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for --cluster.  [default: results/NAME]"),
    ] = None,
) -> None:
    """Validate a study; print its grid and a rough cost."""
    from ssmc.cli.studies import print_study
    from ssmc.study import load_study

    if out and not cluster:
        raise InputError("has no meaning without --cluster", "Add that, or drop this.", key="--out")
    loaded = load_study(study)
    print_study(loaded)
    if cluster:
        from ssmc.cli.cluster_check import check_cluster

        check_cluster(loaded, out)


@app.command()
def run(
    study: _Study,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder.  [default: results/NAME]")
    ] = None,
    cores: _Cores = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this running Dask scheduler.")
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="A Snakemake profile: slurm, or a folder.")
    ] = None,
) -> None:
    """Run a study, or continue it after an interruption."""
    from ssmc.workflow.snakemake_process import SnakemakeProcess

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads spin, and batches need none
    with SnakemakeProcess() as snakemake:
        from ssmc.cli.studies import scheduler_entry
        from ssmc.output.folder import default_path
        from ssmc.study import load_study
        from ssmc.workflow.launch import launch

        loaded = load_study(study)
        cluster = None if scheduler is None else scheduler_entry(scheduler, loaded)
        folder = (out or default_path(loaded.name)).expanduser()
        launch(snakemake, loaded, folder, cores, cluster, profile)


@app.command()
def fit(
    fit: Annotated[Path, typer.Argument(metavar="FIT.yaml", help="The fit file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder.  [default: results/NAME]")
    ] = None,
    cores: _Cores = None,
) -> None:
    """Fit a material to measurements, or continue after an interruption."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ssmc.cli.fits import run_and_print

    run_and_print(fit, out, cores)


@app.command()
def export(
    folders: Annotated[
        list[Path],
        typer.Argument(
            metavar="DIR [DIR]", help="Finished sweeps: electrons, holes or one of each."
        ),
    ],
    to: Annotated[str, typer.Option(metavar="NAME", help="devsim, allpix or garfield.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="Choose from a sweep: temperature=300K. Repeatable."
        ),
    ] = None,
    tolerance: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The misfit allowed to a mobility.  [default: 5%]"),
    ] = None,
    hole_mobility: Annotated[
        str | None,
        typer.Option(metavar="MU", help="For allpix without a sweep of holes: '450 cm^2/V/s'."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file that is not an unedited export.")
    ] = False,
) -> None:
    """Write finished sweeps as a device simulator reads them."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ssmc.export.command import export
    from ssmc.workflow.display import say, warn

    draft = export(
        folders, to, out, at=at or (), tolerance=tolerance, hole_mobility=hole_mobility, force=force
    )
    for fact in draft.facts:
        say(fact)
    warn(draft.warnings)
    say(f"Wrote {out}")


@app.command()
def status(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="An output folder.")],
) -> None:
    """Show how far a running, interrupted or finished sweep is."""
    from ssmc.cli.runs import print_status

    print_status(folder)


@app.command()
def materials(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A preset, or a material file.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Plot its rates, and any full bands.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write it as material.yaml and rates.csv.")
    ] = None,
    temperature: Annotated[str, typer.Option(metavar="T", help="For the rates.")] = "300 K",
    doping: Annotated[str, typer.Option(metavar="N", help="For the rates: 1e17 cm^-3.")] = "0",
) -> None:
    """List the presets, or show, plot or export one material."""
    from ssmc.cli import materials

    if name is not None:
        materials.show(name, plot, export, temperature, doping)
    elif plot or export:
        raise InputError("no material is named", "Write, say, 'ssmc materials si --plot si.png'.")
    else:
        materials.print_presets()


@app.command()
def schema() -> None:
    """Print the JSON schema of study files, for editors."""
    import json

    from ssmc.study import json_schema

    print(json.dumps(json_schema(), indent=2))


@app.command()
def paper(out: _Out = Path("results/paper"), cores: _Cores = None) -> None:
    """Reproduce the figures of McDonough and Mecholsky (2025)."""
    from ssmc.paper.workflow import reproduce

    reproduce(out, cores or available_cores())
    print(f"The figures and their data are in {out}")


@app.command()
def validate(
    out: _Out = Path("results/validation"),
    cores: _Cores = None,
    perturbo: Annotated[
        Path | None,
        typer.Option(
            help="Also check the mobility from this NAME_imsigma.yml against NAME.cond beside it."
        ),
    ] = None,
) -> None:
    """Compare with exact solutions, benchmarks and measurements."""
    from ssmc.validation.workflow import validate

    if not validate(out, cores or available_cores(), perturbo):
        raise RunError(f"A check failed. The table is in {out}.")
    print(f"Every check of the solver passed. The table and the figures are in {out}")
