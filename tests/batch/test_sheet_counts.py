from segmenter.batch.report import write_report
from segmenter.batch.state import Record


def test_counts_have_a_thousands_separator(tmp_path):
    failed = [Record(f"bad{i}.png", f"bad{i}", error="bad") for i in range(1000)]
    done = [Record(f"{count}.png", str(count), width=4000, height=3000, segments=count) for count in (1, 2500)]
    write_report(tmp_path, "Works", lambda: iter(failed + done), failed, len(failed + done))
    page = (tmp_path / "index_files" / "page-2.html").read_text("utf-8")
    assert "1,002 images, 1,000 failed" in page
    assert "4000 × 3000 · 2,500 segments<" in page
    assert "1 segment<" in page
