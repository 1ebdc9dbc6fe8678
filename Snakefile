"""snakemake --cores all [--configfile STUDY.yaml] [all | paper | validate]

Another workflow can take this one as a `module`: see examples/device/Snakefile.
"""

import sys

from snakemake.utils import min_version

from ssmc.output.folder import FIGURE_PARTS
from ssmc.workflow.module import Module
from ssmc.workflow.session import Session

min_version("9.11")

CORES = workflow.resource_settings.cores or 1
# Rules take the interpreter as a resource: as a param, its path would cause needless reruns.
PYTHON = sys.executable


if workflow.modifier.base_snakefile is not None:  # a module
    part = Module(workflow, config, __name__)

    include: "workflow/rules/module.smk"

else:
    session = Session(workflow, config)
    folder, stamps = session.folder, session.stamps

    report: "workflow/report/workflow.rst"

    include: "workflow/rules/sweep.smk"
    include: "workflow/rules/report.smk"
    include: "workflow/rules/reference.smk"

    rule all:
        default_target: True
        localrule: True
        input:
            rules.simulate.output,
            rules.assemble.output,
            rules.write_report.output,

    onstart:
        session.start()

    onsuccess:
        session.finish(success=True)

    onerror:
        session.finish(success=False)
