import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import MARINE, ROOT, bearing
from ruamel.yaml import YAML

import rotorpm
from rotorpm import RotorpmError
from rotorpm.files.reading import quantities as q
from rotorpm.files.reading import units
from rotorpm.files.reading.expressions import evaluate
from rotorpm.files.writing.bearing_out import bearing_file

BEARING = (ROOT / "models/bearings/zhao_marine.yaml").read_text()
MACHINE = (
    "motion: axial\nbodies:\n  shaft: {mass: 9 t}\nlinks:\n  mount: {type: spring, between: [shaft, "
    "hull], stiffness: 40 MN/m}\n"
)
SHIPPED = sorted(path for folder in ("models", "scenarios") for path in (ROOT / folder).rglob("*.yaml"))


@pytest.mark.parametrize(
    ("kind", "spellings", "value"),
    [
        (
            q.LENGTH,
            [
                "1,5 mm",
                "1.5mm",
                "1500 µm",
                "1500 μm",
                "1500 um",
                0.0015,
                "1.5e-3",
                "0,150 cm",
                "1.5\u00a0mm",
                "(1 + 0.5) * 1 mm",
                "max(1 mm,1.5 mm)",
            ],
            1.5e-3,
        ),
        (q.LENGTH, ["−2 in", "-2 inch", '-2"', "-2000 mil", "–50.8 mm"], -0.0508),
        (
            q.MASS,
            [
                "1 000 kg",
                "1\u202f000 kg",
                "1'000 kg",
                "1 t",
                "1 tonne",
                "1 tonnes",
                "1,000.0 kg",
                "1.000,0 kg",
                "1e3",
                "2204.62262185 lb",
            ],
            1000,
        ),
        (q.INERTIA, ["900 kg·m²", "900 kg m^2", "900 kg*m**2", "900 kg.m2", "900 kgm2", "900 kgm²", "0.9 t*m^2"], 900),
        (
            q.SHAFT_SPEED,
            [
                "180 rpm",
                "180 RPM",
                "180 r/min",
                "180 rev/min",
                "180 1/min",
                "180/min",
                "180 min⁻¹",
                "3 Hz",
                "3 rps",
                f"{6 * math.pi} rad/s",
            ],
            6 * math.pi,
        ),
        (q.FREQUENCY, ["60 rpm", "1 Hz", 1, f"{2 * math.pi} rad/s"], 1),
        (q.VELOCITY, ["12 kn", "12 knots", "12 kt", "22.224 km/h"], 12 * 1852 / 3600),
        (q.REMANENCE, ["12.5 kG", "12500 G", "1250 mT", "12.5 kGs"], 1.25),
        (q.ANGLE, ["90°", "90 deg", "90 degrees", "0.25 turn", "pi / 2 * 1 rad"], math.pi / 2),
        (q.DAMPING, ["25 kN*s/m", "25 kN s/m", "25 kNs/m", "25 kN·s/m", "25 N/(mm/s)", "25000 kg/s"], 25e3),
        (q.STIFFNESS, ["1 lbf/in", "1 lb/in"], 175.126835),
        (q.TEMPERATURE, ["60 °C", "60°C", "60 degC", "333.15 K", "140 °F", "20 °C + 40 °C", "-10 °C + 70 K"], 333.15),
        (q.ACCELERATION, ["2 g", "19.6133 m/s²"], 19.6133),
        (q.SHARE, ["5 %", "5%", 0.05, "0,05"], 0.05),
    ],
)
def test_quantities_as_people_type_them(kind, spellings, value):
    assert {text: kind.read(text) for text in spellings} == pytest.approx(dict.fromkeys(spellings, value), rel=1e-8)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (q.MASS, "1,500 kg", "ambiguous"),
        (q.MASS, "2 ton", "ambiguous"),
        (q.MASS, "1 5 kg", "cannot read"),
        (q.MASS, "9 kN", "expected a mass"),
        (q.MASS, True, "expected a mass"),
        (q.SHAFT_SPEED, 180, "needs a unit"),
        (q.ANGLE, "5 %", "expected an angle"),
        (q.LENGTH, "1 mm + 1 s", "adds or compares"),
        (q.LENGTH, "9^9^9^9", "no finite value"),
        (q.LENGTH, "1 mm / 0", "no finite value"),
        (q.LENGTH, ".nan", "cannot read"),
        (q.LENGTH, "__import__('os')", "expected a number"),
        (q.LENGTH, "(" * 50 + "1" + ")" * 50, "nest"),
    ],
)
def test_unclear_quantities_are_refused(kind, text, message):
    with pytest.raises(RotorpmError, match=message):
        kind.read(text)


def test_the_common_units_are_pints():
    for name, value in units.COMMON.items():
        known = units._from_pint(1, name)
        assert (value.number, value.dimension) == (pytest.approx(known.number, rel=1e-14), known.dimension)


def test_arithmetic_on_parameters():
    parameters = {"gap": evaluate("2 mm"), "t": evaluate("30 mm"), "n": evaluate("4")}
    cases = {
        "-gap^2 / t": -4 / 30e3,
        "120 mm / n": 0.03,
        "120 mm/n + t": 0.06,
        "2 * (t - gap) / n": 0.014,
        "sqrt(gap * 8 mm)": 0.004,
        "round(t / gap / n) * 1 m": 4,
    }
    assert {text: q.LENGTH.read(text, parameters) for text in cases} == pytest.approx(cases)
    assert q.STIFFNESS.read("1 MN/m", {"m": evaluate("2 kg")}) == 1e6
    assert q.ACCELERATION.read("1 MN / m", {"m": evaluate("2 kg")}) == 5e5


def test_fuzzed_quantities_give_a_finite_number_or_a_message():
    random = np.random.default_rng(0)
    pieces = [
        *"0123456789..,,  ++--**//^^(()) eE%°²⁻'\"_\n\x00",
        "mm",
        "kg",
        "rpm",
        "°C",
        "gap",
        "sqrt(",
        "min(",
        "1e308",
        "dB",
        "nan",
        "pi",
        "degC",
        "g",
    ]
    outcomes = set()
    for _ in range(20_000):
        try:
            outcomes.add(
                math.isfinite(
                    q.LENGTH.read("".join(random.choice(pieces, random.integers(1, 9))), {"gap": evaluate("2 mm")})
                )
            )
        except RotorpmError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    "content",
    [
        BEARING.encode("utf-8-sig"),
        BEARING.replace("\n", "\r\n").encode("utf-16"),
        BEARING.replace("30 mm", "30000 µm").encode("cp1252"),
        BEARING.replace("Nine-ring", "九环推力轴承").encode("gbk"),
        BEARING.replace("267.5 mm", "267,5 mm").replace("1.25 T", "1,25\u00a0T"),
        BEARING.replace("+r, -r", "+R, −r")
        .replace("polarization", "polarisation")
        .replace("rings: 9", "rings: 9.0, centre: 0"),
        "%YAML 1.2\n---\nformat: 1\n"
        + BEARING.replace("- {inner_radius: 299", "- &a {inner_radius: 299")
        .replace(
            "ring_length: 30 mm, polarization: [+r, -r], rings: 9}\n",
            "ring_length: 30 mm, polarization: [+r, -r], rings: 9}\n",
            1,
        )
        .replace("{inner_radius: 267.5", "{<<: *a, inner_radius: 267.5")
        + "...\n",
    ],
)
def test_the_same_file_as_people_save_it(write, content):
    assert rotorpm.load_bearing(write(content)).wrench(z=0.005).force[2] == pytest.approx(-111934.989, rel=1e-6)


def test_paths_with_spaces_backslashes_and_chinese(write):
    write(BEARING, "my models/轴承 1.yaml")
    path = write("model: ..\\my models\\轴承 1.yaml\nanalyses: {承载: {type: capacity}}\n", "runs/a.yaml")
    assert rotorpm.run(path).summary["analyses"]["承载"]["peak_force_N"] == pytest.approx(177028.9)


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        (BEARING.replace("ring_length", "ring_lenght", 1), 4, "did you mean 'ring_length'"),
        (BEARING.replace("299 mm", "299"), 4, "A bare number is in m"),
        (BEARING.replace("1.25 T", "1200"), 2, "too large for a remanence"),
        (BEARING.replace("297.5 mm", "300 mm"), 6, "rotor stack 1 ring 1 and stator stack 1 ring 1 overlap"),
        (BEARING.replace("rings: 9", "rings: 2.5", 1), 4, "whole number"),
        (BEARING.replace("rings: 9", "rings: 1000000000", 1), 4, "from 1 to 1,000"),
        (BEARING.replace("-r]", "up]", 1), 4, "expected '+z'"),
        (BEARING + "material: {remanence: 1 T}\n", 7, "given twice; it also stands on line 2"),
        (BEARING + "format: 2\n", 7, "reads format 1"),
        (BEARING + "parameters: {a: b, b: a}\n", 7, "circle"),
        (MACHINE.replace("9 t", "-9 t"), 3, "must be positive"),
        (MACHINE.replace("9 t", "1,500 kg"), 3, "ambiguous"),
        (MACHINE.replace("40 MN/m", "40 MN"), 5, "expected a stiffness"),
        (MACHINE.replace("[shaft", "[shaf"), 5, "did you mean 'shaft'"),
        (MACHINE.replace("spring", "sprung"), 5, "did you mean 'spring'"),
        (MACHINE.replace("stiffness", "at: [1,5 m], stiffness"), 5, "a comma ends a value"),
        (MACHINE.replace("  shaft", "\tshaft"), 3, "a tab"),
        (MACHINE.replace("9 t}", "9 t"), 4, "not valid YAML"),
        (MACHINE.replace("9 t", "!!python/object:os.system x"), 3, "tags"),
        ("model: case.yaml\nanalyses: {static: {}}\n", 1, "circle"),
        ("model: nowhere.yaml\nanalyses: {static: {}}\n", 1, "no such file"),
        (f"model: {MARINE}\nanalyses:\n  ../escape: {{type: capacity}}\n", 3, "names its files"),
        (f"model: {MARINE}\nanalyses:\n  modes: {{}}\n", 3, "needs a machine"),
        ("", 1, "expected keys and values"),
    ],
)
def test_bad_input_names_the_file_the_line_and_the_cause(cli, write, content, line, message):
    code, out, error = cli("check", write(content))
    assert (code, out) == (2, "")
    assert f"case.yaml, line {line}: " in error
    assert message in error


def test_fuzzed_files_are_read_or_refused(write):
    from rotorpm.runs.check import understood
    from rotorpm.studies.study import nominal_scenario

    random = np.random.default_rng(0)
    strange = [None, [], {}, [[]], "x", -1, 0, 1e30, True, "1 m", {"file": "none"}, {"type": "x"}, [1, 2, 3], ""]
    outcomes = set()
    for path in SHIPPED:
        text = (
            path.read_text().replace("../", f"{path.parent}/../", 1)
            if path.parent.name != "papers"
            else path.read_text().replace("../../", f"{ROOT}/")
        )
        for _ in range(25):
            data = holder = YAML(typ="safe").load(text)
            while True:
                key = random.choice(list(holder)) if isinstance(holder, dict) else random.integers(len(holder))
                if not (isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.85):
                    break
                holder = holder[key]
            holder[key] = strange[random.integers(len(strange))]
            try:
                outcomes.add(bool(understood(write(data), {}, nominal_scenario)))
            except RotorpmError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_past_the_limits_the_refusal_is_quick_and_small(write):
    aliases = "name: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
        f"k{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
    )
    shaft = (ROOT / "models/machines/shaft_line.yaml").read_text()
    inline = "model:\n" + "".join(f"  {line}\n" for line in MACHINE.splitlines())
    files = {
        "expand to more than": aliases,
        "nest more than": "name: " + "[" * 50_000,
        "larger than the limit": "#" * 2**21,
        "from 1 to 2,000": shaft.replace("elements: 24", "elements: 1e8"),
        "values that a transient may store": inline + "analyses: {transient: {duration: 1e9, sample_rate: 1e6}}",
        "steps": inline + "analyses: {transient: {duration: 1e12, sample_rate: 1e-9}}",
        "from 2 to 100,000": inline
        + "analyses: {frequency_response: {force_on: shaft, frequencies: {start: 1, stop: 2, points: 1e12}}}",
    }
    script = f"""
import resource, sys, numpy, rotorpm
resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
reader = lambda path: rotorpm.load_machine if "shafts" in open(path).read() else rotorpm.run
attempts = [lambda path=path: reader(path)(path) for path in sys.argv[1:]]
for attempt in [*attempts, lambda: rotorpm.load_bearing({MARINE!r}).force_map(*[numpy.zeros(1000)] * 4)]:
    try:
        attempt()
    except rotorpm.RotorpmError as error:
        print(error)
"""
    paths = [write(content, f"{index}.yaml") for index, content in enumerate(files.values())]
    lines = subprocess.run(
        [sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    for line, message in zip(lines, [*files, "a map may have"], strict=True):
        assert message in line


@pytest.mark.parametrize("name", ["bekinal_halbach_as_built", "antila_repulsive", "zhao_parametric"])
def test_a_written_bearing_reads_back(write, name):
    again = rotorpm.load_bearing(write(bearing_file(bearing(name))))
    assert again.wrench(z=0.002, method="coulomb").force == pytest.approx(
        bearing(name).wrench(z=0.002, method="coulomb").force, rel=1e-8, abs=1e-9
    )
    assert again.stator[0].material == bearing(name).stator[0].material
