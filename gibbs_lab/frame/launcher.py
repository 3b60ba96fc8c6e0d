"""The `gibbs-lab` command."""

import sys

from streamlit.web import cli

from gibbs_lab.frame.catalog import SITE


def main() -> None:
    """Serve the app. Arguments are those of `streamlit run`, such as `--server.port 9000`."""
    cli.main(["run", str(SITE / "app.py"), *sys.argv[1:]], prog_name="streamlit")
