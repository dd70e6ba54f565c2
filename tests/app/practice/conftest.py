from tests.app.workflow.conftest import no_reports  # noqa: F401
