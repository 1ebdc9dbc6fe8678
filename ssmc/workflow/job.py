"""What the workflow's rules start: `python -m ssmc.workflow.job STEP ...`."""

import os
import sys

from ssmc.workflow.step_server import delegate

if __name__ == "__main__":
    if (status := delegate(sys.argv[1:])) is None:
        from ssmc.workflow.step_process import main

        status = main(sys.argv[1:])
    os._exit(status)  # all is on disk; neither a batch in flight nor unloading libraries need delay
