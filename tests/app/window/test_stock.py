from app.window.plots.stock import ChartStock
from tests.app.workflow.rig import practice, sheet_plan


def test_a_window_that_got_ready_draws_on_charts_made_beforehand(user, tmp_path):
    user.window.get_ready()
    stock = user.window.findChild(ChartStock)
    user.window.show_workflow(practice(tmp_path, sheet_plan()))
    user.reach("check")
    user.wait(lambda: user.state.live and len(stock.charts) >= 6)
    made_before = list(stock.charts)
    user.practise("check", "stack")
    user.settled_result()
    shown = user.view.curves.charts + user.screen.step_page.trace.charts + user.screen.step_page.curves.charts
    assert any(each in made_before for each in shown)
    assert all(each.isVisible() and each.traces for each in user.view.curves.charts)
    assert not any(each.isVisible() for each in stock.charts)
