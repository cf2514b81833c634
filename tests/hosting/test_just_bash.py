"""Runs docs/just_bash_example.py in the real just-bash."""

import asyncio
import re
import runpy
import subprocess
import sys

import pytest
from support import bash
from support.project import ROOT, records

RECORDS = records("bash.jsonl", "reports.jsonl")

pytestmark = [
    pytest.mark.full,
    pytest.mark.skipif(sys.version_info < (3, 11), reason="just-bash needs Python 3.11"),
]

HUGE = re.compile(r"(\*\*|<<)\d{8}").search
SCRIPTS = {
    "wraparound": "h=5381; for ((i=0; i<30; i++)); do ((h = h*33 + i)); done; echo $h $((2**63))",
    "formulas": 'w=4 h=7 area="w+h"; echo $((area*2)) $(($area*2)) $[area]',
    "octal": "m=08; echo $((10#$m + 010)); (echo $((m + 1))) 2>/dev/null || echo refused",
    "sieve": """
        for ((i=2; i<=40; i++)); do
            ((crossed[i])) && continue
            primes+=($i)
            for ((j=i*i; j<=40; j+=i)); do ((crossed[j]=1)); done
        done
        echo "${primes[@]}" $((primes[-1] * ${#primes[@]})) ${primes[2**64+1]}""",
    "associative": """
        declare -A seen
        for word in a b a c a; do ((seen[$word]++)); done
        echo ${seen[a]} $((seen[b] + seen[z])) ${#seen[@]}""",
    "let": """let 'a = -7 / 2' 'b = a % 2'; echo $? $a $b; let a=0; echo $?; let '1 +'; echo $?""",
    "functions": """
        gcd() { local a=$1 b=$(($2 + $#)); while ((b)); do let 't=b, b=a%b, a=t'; done; echo $a; }
        a=1; echo $(( $(gcd 84 34) * 2 + a )) $(($? + 1))""",
    "attributes": """
        declare -i n; n='2**62*4+3'; readonly k=5; declare -n r=n
        ((k++)); echo $? $k $((r += 1)) $n""",
    "extglob": "shopt -s extglob\nt=0070; echo $((${t##*(0)} + 1))",
    "abort": "((1/0)); echo $?; a=(1); ((a[1/0])); echo never",
    "abort in an expansion": "echo before; (( $((1/0)) )); echo after",
    "options": "declare -i n; set -u; n=1+2; set +u; ((n += nope)); echo $n",
    "prefixes": """readonly k=5; { ((k = 1)); let k++; ((1/0)); } 2>&1 |
        sed -E 's/^[^ ]*bash: (line 1: )?//'""",
    "unbound": "echo before; set -u; ((nope)); echo never",
    "scalar to array": "s=7; ((s[2] = 9)); echo ${s[0]} ${s[2]} $((s))",
}


def emulate(script):
    from just_bash import Bash

    return asyncio.run(Bash().exec(script)).stdout


def install(monkeypatch):
    runpy.run_path(str(ROOT / "docs" / "just_bash_example.py"))["install"](monkeypatch.setattr)


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_prints_what_bash_does(sharith, monkeypatch, name):
    install(monkeypatch)
    real = subprocess.run([bash.program(), "-c", SCRIPTS[name]], capture_output=True, text=True)
    assert real.stdout
    assert emulate(SCRIPTS[name]) == real.stdout


def assignment(name, value):
    """In m=(['k']=5), just-bash would keep the quotes as part of the key."""
    if not isinstance(value, dict):
        return bash.assignment(name, value)
    items = [f"K={bash.quote(key)}; {name}[$K]={bash.quote(item)}" for key, item in value.items()]
    return "; ".join([f"declare -A {name}", *items])


def is_right(record):
    """The value, or no output where bash fails."""
    lines = [assignment(name, value) for name, value in record.get("vars", {}).items()]
    try:
        output = emulate("\n".join([*lines, f"echo $(({record['expr']}))"]))
    except Exception:
        return False
    return output == (f"{record['value']}\n" if "value" in record else "")


def test_it_mends_every_recorded_case(sharith, monkeypatch):
    # Unaided, just-bash would work out these powers and shifts in full.
    hangs = [r for r in RECORDS if HUGE(r["expr"])]
    before = sum(is_right(record) for record in RECORDS if record not in hangs)
    install(monkeypatch)
    after = sum(map(is_right, RECORDS))
    assert (before, after, len(RECORDS)) == (302, 632, 632)
