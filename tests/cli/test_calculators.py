import re
import shlex

import pytest

from linepack.cli.commands.pipe import pipe
from tests.support.product import expected

TAG = (
    "pipe --method tag --length 100mi --diameter 35in --inlet-pressure 1000psig --outlet-pressure 800psig "
    "--inlet-temperature 80F --outlet-temperature 60F --gravity 0.6"
)
# P1 of the small case, with its two gases mixed by their flows.
SHARE = 484_500 / (484_500 + 143_450)
P1 = (
    f"pipe --length 80km --diameter 793.8mm --roughness 0.02mm --temperature 7.5C "
    f"--molar-mass {16.35 + 0.75 * SHARE} --critical-pressure {45.9 + 0.3 * SHARE}bara "
    f"--critical-temperature {191.8 + 6.7 * SHARE}K --min-pressure 25barg --max-pressure 63barg"
)
PLAIN = "pipe --length 10km --diameter 500mm --temperature 15C --inlet-pressure 50barg"
TANK = "tank --volume 1000m3 --max-pressure 16bara --inlet-pressure 4bara"


@pytest.fixture
def run(cli):
    return lambda line: cli(*shlex.split(line), "--json")


def test_the_tag_example(run, tmp_path):
    found = run(TAG).json
    assert (round(found["z"], 5), round(found["line_pack_mmscf"], 2)) == (0.87759, 246.36)
    assert not list(tmp_path.iterdir())


def test_the_tag_method_at_another_base_and_atmosphere(run):
    found = run(f"{TAG} --base-pressure 14.223psia --base-temperature 20C --atmosphere 12psia").json
    mean_psia = 2 / 3 * (1012 + 812 - 1012 * 812 / 1824)
    rankine = 2 / 3 * (539.67 + 519.67 - 539.67 * 519.67 / 1059.34)
    z = 1 / (1 + 344_400 * (mean_psia - 12) * 10 ** (1.785 * 0.6) / rankine**3.825)
    scf = 28.798 * 527.67 / 14.223 * mean_psia / (z * rankine) * 35**2 * 100
    assert found["line_pack_mmscf"] == pytest.approx(scf / 1e6, rel=1e-5)
    assert found["line_pack_sm3"] == pytest.approx(
        scf * 0.3048**3 * 14.223 / 14.69595 * 288.15 / 293.15, rel=1e-5
    )


@pytest.mark.parametrize("left_out", range(3))
def test_any_two_of_pressures_and_flow_give_the_records_figures(run, left_out):
    wanted = expected("2026-01-14")["pipes"][0]
    given = ["--inlet-pressure 54barg", "--outlet-pressure 49.8barg", f"--flow {wanted['flow_sm3_h']}Sm3/h"]
    del given[left_out]
    found = run(f"{P1} {' '.join(given)}").json
    figures = {name: value for name, value in wanted.items() if name not in ("id", "method")}
    assert {name: found[name] for name in figures} == pytest.approx(figures, rel=1e-6)


def test_field_and_metric_units_give_one_result(run):
    common = "pipe --gravity 0.6 --outlet-pressure 40bara --gcv 10kWh/Sm3"
    field = run(
        f"{common} --length '10 miles' --diameter 20in --temperature 59°F --inlet-pressure 1000psia"
    ).json
    metric = run(
        f"{common} --length 16093.44m --diameter 50,8cm --temperature 15C --inlet-pressure 6894.7573kPaa"
    ).json
    assert field["line_pack_sm3"] == pytest.approx(metric["line_pack_sm3"], rel=1e-7)
    assert field["energy_mwh"] == pytest.approx(field["line_pack_sm3"] / 100)
    assert field["warnings"][0]["code"] == "gas_estimated"


def test_a_composition_gives_kays_gas(run):
    common = f"{PLAIN} --flow 0Sm3/h"
    mixed = run(f"{common} --composition 'CH4=90, ethane = 10'").json
    stated = run(
        f"{common} --molar-mass 17.4457 --critical-pressure 46.263bara --critical-temperature 202.036K"
    ).json
    assert mixed["line_pack_sm3"] == pytest.approx(stated["line_pack_sm3"])


def test_the_examples_in_the_help_give_what_they_say(cli):
    examples = re.findall(r"gives ([\d,.]+ \w+).*?linepack (.*?)(?:\n\s*\n|\s*$)", pipe.__doc__, re.DOTALL)
    assert len(examples) == 2
    for figure, line in examples:
        assert figure in cli(*line.replace("\\", "").split()).out


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (
            f"{PLAIN} --gravity 0.6 --outlet-pressure 40bar",
            2,
            "--outlet-pressure: The unit 'bar' does not say",
        ),
        (f"{PLAIN} --gravity 0.6 --outlet-pressure 40", 2, "No unit"),
        (f"{PLAIN} --gravity 0.6 --outlet-pressure 1,000psig", 2, "may be 1000 or 1"),
        (f"{PLAIN} --gravity 0.6 --outlet-pressure=-3barg", 2, "is not from 0.5"),
        (f"{PLAIN} --gravity nan --outlet-pressure 40barg", 2, "not a number"),
        (f"{PLAIN} --gravity 0.6", 2, "Give two of"),
        (f"{PLAIN} --outlet-pressure 40barg", 2, "Describe the gas"),
        (f"{PLAIN} --outlet-pressure 40barg --molar-mass 17", 2, "--critical-pressure is missing"),
        (f"{PLAIN} --outlet-pressure 40barg --composition methane=0.9", 2, "sums to 0.9"),
        (f"{PLAIN} --outlet-pressure 40barg --gravity 0.6 --z-method gerg2008", 2, "--composition"),
        (f"{PLAIN} --gravity 0.6 --flow 9000000Sm3/h", 3, "cannot carry"),
        (f"{TAG} --flow 100MMSCFD", 2, "--flow cannot be used"),
        ("tank --volume 10m3", 2, "--load-curve"),
        (f"{TANK} --pressure 20bara", 2, "not between"),
        (f"{TANK} --z 0.9", 2, "--temperature is missing"),
        (f"{TANK} --inlet-pressure 16bara", 2, "no working capacity"),
        (f"{TANK} --load-curve absent.csv", 2, "absent.csv"),
    ],
)
def test_refusals_name_the_cause(run, line, status, words):
    finished = run(line)
    assert (finished.status, finished.out) == (status, "")
    assert words in finished.err


def test_the_tank_example(run):
    found = run(f"{TANK} --pressure 7bara --temperature 288.15K --z 0.96").json
    assert round(found["working_capacity_m3"], 1) == 11_843.1
    assert found["use_coefficient"] == pytest.approx(0.75)
    assert found["drawn_m3"] == pytest.approx(0.75 * 11_843.1, rel=1e-5)
    assert round(found["full_content_nm3"], 1) == 15_592.5
    assert found["content_nm3"] == pytest.approx(15_592.5 * 7 / 16, rel=1e-5)


# 4,000 Sm³/h from 07:00 to 15:00 and 1,000 after: an even 2,000 falls short by 16,000 Sm³.
DEMAND = {hour % 24: 4000 if hour < 15 else 1000 for hour in range(7, 31)}


@pytest.mark.parametrize(
    "text",
    [
        "time,demand_sm3_h\n07:00,4000\n15:00,1000\n",
        "time,demand_sm3_h\n00:00,1000\n07:00,4000\n15:00,1000\n24:00,1000\n",
        "hour,demand_sm3_h\n" + "".join(f"{hour},{flow}\n" for hour, flow in DEMAND.items()),
        "Ora;Consum (mii Sm3/zi)\n"
        + "".join(f"{h}-{h + 1};{flow * 24 // 1000},0\n" for h, flow in DEMAND.items()),
        "timestamp,load_sm3_h,supply_sm3_h\n2026-01-14T07:00+02:00,4000,2000\n1/14/2026 3:00 PM,1000,2000\n",
    ],
)
def test_a_load_curve_sizes_the_tanks(run, tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    found = run(f"{TANK} --load-curve curve.csv").json
    assert found["load_curve"] == {
        "demand_sm3": pytest.approx(48_000),
        "supply_sm3": pytest.approx(48_000),
        "needed_capacity_sm3": pytest.approx(16_000),
        "fullest_at": "07:00",
        "emptiest_at": "15:00",
        "needed_volume_m3": pytest.approx(16_000 * 1.01325 / 12),
        "needed_tank_count": 2,
    }
    assert not found["warnings"]


def test_a_supply_that_falls_short_is_named(run, tmp_path):
    (tmp_path / "curve.csv").write_text("time,demand_sm3_h,supply_sm3_h\n7,4000,1000\n15,1000,1000\n")
    found = run("tank --load-curve curve.csv").json
    assert found["load_curve"]["needed_capacity_sm3"] == pytest.approx(24_000)
    assert [warning["code"] for warning in found["warnings"]] == ["unbalanced_day"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,1\n1,2\n2,3\n3,4", "stops after 4 of 24 hours"),
        ("0,1\n12,2\n6,3", "row 4, column time"),
        ("0,1\n0,2", "row 3, column time"),
        ("0,1\n12,-2", "row 3, column demand_sm3_h"),
        ("0,1\n12,", "empty"),
        ("0,1\nnoon,2", "'noon' is not a time"),
        ("0,1", "two rows"),
    ],
)
def test_a_faulty_load_curve_is_refused(run, tmp_path, rows, words):
    (tmp_path / "curve.csv").write_text(f"time,demand_sm3_h\n{rows}\n")
    finished = run("tank --load-curve curve.csv")
    assert finished.status == 2 and words in finished.err
