"""The manual's `spolia` commands run, and print what it shows."""

import re
import shlex

import pytest
from manual import PAGES, blocks, prose

from spolia.cli import COMMANDS, main

PLACEHOLDER = re.compile(r"\b(MODEL|RULES|BEFORE|SCHEDULER)\b")


def commands():
    """Each command of a block, with the lines that it is shown to print."""
    for block in blocks("sh"):
        lines = block.text.replace("\\\n", " ").splitlines()
        if lines[0].startswith("$ spolia "):
            yield pytest.param(lines[0][2:], lines[1:], id=str(block))
        else:
            for line in lines:
                if re.match(r"(\w+=\S+ )?spolia ", line):
                    yield pytest.param(line, [], id=str(block))


def is_runnable(case):
    return not PLACEHOLDER.search(case.values[0])


def flags(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))


@pytest.mark.parametrize(("command", "shown"), list(filter(is_runnable, commands())))
def test_commands_run(command, shown, desk, capsys, monkeypatch):
    program, *words = shlex.split(command, comments=True)
    if "=" in program:
        monkeypatch.setenv(*program.split("="))
        words = words[1:]
    assert main(words) == 0
    for flag, path in zip(words, words[1:], strict=False):
        assert flag != "-o" or (desk / path).exists()
    if shown:
        parts = " ".join(" ".join(shown).split()).split("…")
        pattern = ".*".join(re.escape(part.strip()) for part in parts)
        printed = capsys.readouterr().out
        assert re.fullmatch(pattern, " ".join(printed.split())), printed


def test_synopses_and_mentions_have_real_commands_and_flags(capsys):
    mentions = [case.values[0] for case in commands() if not is_runnable(case)]
    mentions += [code for page in PAGES for code in re.findall(r"`(spolia \w.*?)`", prose(page))]
    for mention in mentions:
        name = mention.split()[1]
        assert name in COMMANDS, mention
        main([name, "--help"])
        assert flags(mention) <= flags(capsys.readouterr().out), mention


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_documented(name, capsys):
    main([name, "--help"])
    usage = capsys.readouterr().out.split("\n\n")[0]
    told = " ".join(page.read_text("utf-8") for page in PAGES)
    assert flags(usage) - flags(told) - {"-h"} == set()
    assert f"spolia {name} " in told
