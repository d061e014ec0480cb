"""How rows read in a terminal."""

import io

from pcg.mir.body import Span
from viper_encoder.encode.proof import Note
from viper_encoder.report import terminal
from viper_encoder.report.rows import Diagnostic, Row
from viper_encoder.report.style import Style, style_for

LINES = ["let r = &x;", *[""] * 8, "\t名 = \x1b[2J;"]


def test_carets_allow_for_tabs_and_wide_letters_and_escapes_are_defused():
    note = Note("borrowed here", Span("a.rs", 1, 9, 1, 11))
    diagnostic = Diagnostic("written while borrowed", Span("a.rs", 10, 2, 10, 5), "id", (note,))
    assert list(terminal.explain(diagnostic, lambda _: LINES, Style())) == [
        "error: written while borrowed",
        "  --> a.rs:10:2",
        "   |",
        " 1 | let r = &x;",
        "   |         -- borrowed here",
        "...",
        "10 |     名 = \ufffd[2J;",
        "   |     ^^^^",
    ]


def test_a_long_run_groups_by_reason():
    span = Span("a.rs", 1, 1, 1, 2)
    rows = [Row(f"ok{i}", "verified", "silicon", span) for i in range(50)]
    rows += [Row("slow", "timeout", "silicon", span, "no verdict in 1 s")]
    rows += [Row(f"u{i}", "unsupported", "analysis", span, f"a union `U{i}`") for i in range(6)]
    text = "\n".join(terminal.report(rows, lambda _: (), Style()))
    assert text.startswith("6 unsupported: a union `_`\n    u0 (a.rs:1:1)\n")
    assert "and 1 more" in text and "1 timeout: no verdict in 1 s\n    slow" in text
    assert text.endswith("57 functions: 50 verified, 6 unsupported, 1 timeout")


def test_colour_needs_a_terminal_and_no_no_color(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert style_for(Terminal()).coloured and not style_for(io.StringIO()).coloured
    monkeypatch.setenv("NO_COLOR", "1")
    assert not style_for(Terminal()).coloured
