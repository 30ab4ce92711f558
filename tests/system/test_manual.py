"""The pages that are made from the tables of keys and commands."""
import re
import shlex
import shutil
import subprocess

import pytest

import support


def output_of(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=True, **options)
    assert result.stderr == ""
    return result.stdout


def test_the_key_reference_is_in_step_with_the_table():
    made = output_of(support.BUILD / "make-manual", "reference")
    assert (support.SOURCE / "docs/keys.md").read_text() == made, "run: make key-reference"


def test_the_manual_names_every_function(whorl):
    functions = re.search(r"Functions:(.*?)\n\n", whorl("keys").stdout, re.DOTALL)[1].split()
    manual = (support.SOURCE / "docs/cases.md").read_text()
    assert len(functions) > 30
    assert [name for name in functions if not re.search(rf"`{name}[`(]", manual)] == []


def test_the_man_page_has_every_command_flag_and_key(whorl):
    page = output_of("groff", "-man", "-ww", "-Tascii", "-P-cbou", support.BUILD / "whorl.1")
    commands = re.findall(r"whorl [a-z]+|--[a-z-]+", whorl("--help").stdout)
    keys = re.findall(r"^  ([a-z_]+)(?: =.*| \(required\))?$", whorl("keys").stdout, re.MULTILINE)
    assert "--wall-time" in commands and "viscosity" in keys
    assert [word for word in commands + [f"{key} (" for key in keys] if word not in page] == []


@pytest.mark.parametrize("line, offers", [
    ("whorl re", ["render", "report"]),
    ("whorl run ", ["cavity", "mine.ini", "run.out", "share"]),
    ("whorl run mine.ini --ov", ["--overwrite"]),
    ("whorl run --output run.out m", ["mine.ini"]),
    ("whorl run mine.ini --set flow.v", ["flow.viscosity="]),
    ("whorl run mine.ini --set flow.model=", ["compressible", "incompressible"]),
    ("whorl run mine.ini --set flow.model=c", ["compressible"]),
    ("whorl run --set flow.model=compressible c", ["cavity"]),
    ("whorl attach run.out m", ["mesh", "my view.py"]),
    ("whorl report run.out r", ["run.out"]),
    ("whorl run mine.ini --wall-time ", []),
])
def test_completion(tmp_path, line, offers):
    script = tmp_path / "share/bash-completion/completions/whorl"
    for name in ("mine.ini", "my view.py", "run.out/history.csv", "share/whorl/cases/cavity.ini",
                 "share/whorl/catalyst_scripts/mesh.py", script):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    shutil.copy(support.BUILD / "completions/whorl", script)
    words = re.findall(r"=|[^ =]+", line) + [""] * line.endswith(" ")
    commands = (f"source {shlex.quote(str(script))}; COMP_WORDS=({shlex.join(words)});"
                f'COMP_CWORD={len(words) - 1}; _whorl; printf "%s\\n" "${{COMPREPLY[@]}}"')
    replies = output_of("bash", "-c", commands, cwd=tmp_path).splitlines()
    assert sorted(filter(None, replies)) == offers
