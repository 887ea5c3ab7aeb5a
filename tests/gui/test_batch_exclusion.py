"""The batch dialog leaves out what the user names, and says what it passed over."""

from tests.support.batches import fill


def test_excluded_images_are_listed_and_not_done(app, tmp_path, photo):
    folder = fill(tmp_path / "in", ["a.png", "b.png", "c, d.png"], photo)
    app.do("job_palette")
    app.do("batch")
    dialog = app.window.batch
    dialog.folder.text.setText(str(folder))
    dialog.output.text.setText(str(tmp_path / "out"))
    dialog.exclude.setText("B.*; c, d.png;")
    dialog.start.click()
    app.wait_for(lambda: not dialog.worker.busy)
    assert dialog.state.text() == "1 done, 2 passed over."
    assert dialog.passed_over.isVisible()
    assert dialog.passed_over.toPlainText().splitlines()[0] == "Passed over b.png: excluded by B.*"
