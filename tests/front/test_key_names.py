"""Another library's name for a key is answered with ours, and the manual lists them all."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import glfw
import pytest

from pysync import Button, CompileError, Key

PAGE = (Path(__file__).parents[2] / "docs" / "keys.md").read_text(encoding="utf-8")
MEANT = {
    "Key.K_1 Key.KEY_1 Key._1 Key.ONE Key.DIGIT1 Key.K_EXCLAIM": ["Key.DIGIT_1"],
    "Key.NUM_1": ["Key.DIGIT_1", "Key.KP_1"],
    "Key.K_KP1 Key.K_KP_1 Key.KEY_KP_1 Key.NUMPAD1 Key.KEYPAD_1 Key.NUM_END": ["Key.KP_1"],
    "Key.K_KP_PLUS Key.NUM_ADD": ["Key.KP_ADD"],
    "Key.K_a Key.a Key.KEY_A": ["Key.A"],
    "Key.K_k Key.k": ["Key.K"],
    "Key.K_RETURN Key.RETURN Key.KEY_RETURN Key.Enter": ["Key.ENTER"],
    "Key.ESC Key.K_ESCAPE": ["Key.ESCAPE"],
    "Key.CTRL Key.MOD_CTRL Key.KMOD_CTRL Key.CONTROL": ["Key.LEFT_CONTROL", "Key.RIGHT_CONTROL"],
    "Key.LSHIFT Key.K_LSHIFT Key.KEY_LSHIFT": ["Key.LEFT_SHIFT"],
    "Key.RCOMMAND Key.K_RMETA Key.KEY_RGUI": ["Key.RIGHT_SUPER"],
    "Key.K_NUMLOCK Key.NUMLOCK": ["Key.NUM_LOCK"],
    "Key.BRACKETLEFT Key.K_LEFTBRACKET": ["Key.LEFT_BRACKET"],
    "Key.K_BACKQUOTE Key.GRAVE Key.QUOTELEFT": ["Key.GRAVE_ACCENT"],
    "Key.K_PLUS Key.K_EQUALS": ["Key.EQUAL"],
    "Key.MOTION_LEFT Key.K_LEFT": ["Key.LEFT"],
    "Key.MOUSE_BUTTON_LEFT Button.BUTTON_LEFT Button.left Button.LMB Button.MOUSE_BUTTON_1": ["Button.LEFT"],
    "Button.BUTTON_WHEELUP": ["Button.MIDDLE"],
    "Button.SPACE": ["Key.SPACE"],
}
CASES = [(written, meant) for names, meant in MEANT.items() for written in names.split()]


def named_in(text):
    return re.findall(r"`((?:Key|Button)\.\w+)`", text)


def plain_error(written):
    with pytest.raises(AttributeError) as caught:
        eval(written, {"Key": Key, "Button": Button})
    return str(caught.value)


def compiled_help(load, written):
    with pytest.raises(CompileError) as caught:
        load(f"@node\ndef main(io: Input):\n    return io.pressed({written})").main.instance("python")
    return caught.value.diagnostic.help


@pytest.mark.parametrize(("written", "meant"), CASES)
def test_compiled_code_and_plain_python_name_the_right_key(load, written, meant):
    help = compiled_help(load, written)
    assert named_in(help) == meant
    assert plain_error(written).endswith(help)


@pytest.mark.parametrize(("written", "meant"), [("K_1", "Key.DIGIT_1"), ("MOUSE_BUTTON_RIGHT", "Button.RIGHT")])
def test_a_bare_constant_is_answered_too(load, written, meant):
    assert named_in(compiled_help(load, written)) == [meant]


def test_each_name_of_glfw_leads_to_the_key_with_its_code():
    names = [name for name in vars(glfw) if name.startswith("KEY_") and name not in ("KEY_UNKNOWN", "KEY_LAST")]
    assert {name: named_in(plain_error(f"Key.{name}")) for name in names} == {
        name: [f"Key.{Key(getattr(glfw, name)).name}"] for name in names
    }


def test_a_slip_gets_the_nearest_name_and_nonsense_gets_the_page():
    assert plain_error("Key.SPCE").endswith("did you mean `SPACE`?")
    assert "docs/keys.md" in plain_error("Key.K_VOLUMEUP")


def test_python_adds_no_guess_of_its_own():
    ran = subprocess.run([sys.executable, "-c", "import pysync; pysync.Key.K_1"], capture_output=True, text=True)
    assert ran.stderr.splitlines()[-1] == "AttributeError: `Key` has no attribute `K_1`: write `Key.DIGIT_1`"


def test_they_are_still_plain_enums():
    assert pickle.loads(pickle.dumps(Key.A)) is Key["A"] is Key(65)
    assert not hasattr(Key, "K_1") and not hasattr(Key, "_fields")


@pytest.mark.parametrize("cls", [Key, Button])
def test_the_page_lists_every_member_once(cls):
    section = PAGE.split(f"## `{cls.__name__}`")[1].split("\n## ")[0]
    rows = "".join(line for line in section.splitlines() if line.startswith("|"))
    assert sorted(re.findall(r"`(\w+)`", rows)) == sorted(cls.__members__)


def test_the_pages_other_names_get_the_hints_that_it_promises():
    rows = [line.split("|")[1:3] for line in PAGE.split("|---|---|")[-1].strip().splitlines()]
    assert rows
    for theirs, ours in rows:
        for name in re.findall(r"`(\w+)`", theirs):
            assert named_in(ours)[0] in named_in(plain_error(f"Key.{name}"))
