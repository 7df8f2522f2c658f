"""What the structure of a model shows: too few or too many equations, kept rows, definitions."""

import re
from math import inf

import pyomo.environ as pe
import pytest
from nl_writing import Row, write_nl
from pyomo.mpec import Complementarity, complements
from running import LQP, lqp, read_values, solve
from test_ampl import written

FREE = (-inf, inf)


def economy(goods=4, *, size=1e6, labour=1.0, leak=0.0, market="kept", started=True):
    """Goods are made of labour and capital. The wage is the numeraire."""
    m = pe.ConcreteModel()
    m.goods = pe.RangeSet(0, goods - 1)
    share = [0.2 + 0.6 * g / goods for g in m.goods]
    m.output, m.price = pe.Var(m.goods, initialize=size), pe.Var(m.goods, initialize=1)
    m.wage, m.rent = pe.Var(initialize=1), pe.Var(initialize=1)
    m.wage.fix()

    def start(value):
        return {"initialize": value} if started else {}

    m.demand = pe.Var(m.goods, **start(size))
    m.hired = pe.Var(m.goods, **start(lambda m, g: share[g] * size))
    m.cost = pe.Var(m.goods, **start(1))
    m.income = pe.Var(**start(goods * size))
    workers, capital = labour * size * sum(share), size * (goods - sum(share))

    def defines(variable, formula):
        return pe.Constraint(m.goods, rule=lambda m, g: variable[g] == formula(g))

    def pairs(variable, row):
        return Complementarity(
            m.goods, rule=lambda m, g: complements(variable[g] >= 0, row(g) >= 0)
        )

    m.spending = defines(m.demand, lambda g: (1 - leak) * m.income / goods / m.price[g])
    m.hiring = defines(m.hired, lambda g: share[g] * m.cost[g] * m.output[g] / m.wage)
    m.costing = defines(m.cost, lambda g: m.wage ** share[g] * m.rent ** (1 - share[g]))
    m.budget = pe.Constraint(expr=m.income == workers * m.wage + capital * m.rent)
    m.profit = pairs(m.output, lambda g: m.cost[g] - m.price[g])
    m.market = pairs(m.price, lambda g: m.output[g] - m.demand[g])
    rented = sum((1 - share[g]) * m.cost[g] * m.output[g] for g in m.goods) / m.rent
    m.capital = Complementarity(expr=complements(m.rent >= 0, capital - rented >= 0))
    if market == "kept":
        idle = workers - sum(m.hired.values())
        m.labour = Complementarity(expr=complements(m.wage >= 0, idle >= 0))
    return m


def through_pyomo(model, **options):
    solver = pe.SolverFactory("path", executable=LQP)
    results = solver.solve(model, options=options, symbolic_solver_labels=True)
    return str(results.solver.termination_condition), results.solver.message


@pytest.fixture
def path(tmp_path):
    return tmp_path / "m.nl"


def refusal(model, path):
    done = lqp(written(model, path), "-AMPL")
    assert done.returncode == 2 and not path.with_suffix(".sol").exists()
    lines = done.stderr.replace(str(path), "m.nl").splitlines()
    assert max(map(len, lines)) <= 100 and len(lines) <= 16
    return lines


def start_of(model, path):
    lqp("solve", written(model, path), "--max-iterations", 0, "--output", path.with_name("x.txt"))
    names = path.with_suffix(".col").read_text().split()
    return dict(zip(names, read_values(path.with_name("x.txt")), strict=True))


@pytest.mark.parametrize(
    ("row", "variable"),
    [("spending[2]", "demand[2]"), ("costing[0]", "cost[0]"), ("budget", "income")],
)
def test_a_missing_definition_is_named_first(row, variable, path):
    model = economy(market="dropped")
    model.find_component(row).deactivate()
    lines = refusal(model, path)
    assert lines[0].endswith("1 equation is missing.")
    assert lines[1] == f"No equation defines {variable}."


def test_a_kept_market_does_not_hide_a_missing_definition(path):
    model = economy()
    model.spending[3].deactivate()
    assert solve(written(model, path))["message"].splitlines()[-2:] == [
        "No equation defines demand[3].",
        "The condition of a fixed variable was used instead: labour.e.",
    ]


def test_a_gap_in_a_family_of_definitions_is_named_among_equalities(path):
    m = pe.ConcreteModel()
    m.wage, m.hired = pe.Var(initialize=1), pe.Var(range(5), initialize=1)
    m.hiring = pe.Constraint([0, 1, 2, 4], rule=lambda m, g: m.hired[g] == g / m.wage)
    m.labour = pe.Constraint(expr=sum(m.hired.values()) == 5)
    assert refusal(m, path)[1] == "No equation defines hired[3]."


def test_a_missing_market_is_named_by_its_price(path):
    model = economy(50, market="dropped")
    model.del_component(model.capital)
    lines = refusal(model, path)
    assert lines[1] == "No equation defines rent."
    assert lines[2] == "Under-determined: 252 variables in 251 equations."
    assert lines[3].startswith("  Variables: rent, ") and "cost[*] (50)" in lines[3]
    assert not any("Over-determined" in line for line in lines)


@pytest.mark.parametrize("market", ["kept", "dropped"])
def test_an_equation_too_many(market, path):
    model = economy(market=market)
    model.quota = pe.Constraint(expr=model.hired[1] == 5)
    lines = refusal(model, path)
    assert lines[0].endswith("1 equation is too many.")
    assert set(re.fullmatch(r"Both (\S+) and (\S+) determine hired\[1].", lines[1]).groups()) == {
        "quota",
        "hiring[1]",
    }
    model = economy(market=market)
    model.parity = pe.Constraint(expr=model.price[0] * model.price[1] == 1)
    assert refusal(model, path)[1] == "No variable is left for parity."


def lopsided(clash):
    model = pe.ConcreteModel()
    model.a, model.b, model.c, model.d = (pe.Var(initialize=1) for _ in range(4))
    model.first = pe.Constraint(expr=model.a == 2)
    model.second = pe.Constraint(expr=model.a**2 == clash)
    model.sound = pe.Constraint(expr=model.b == model.a + 1)
    model.loose = pe.Constraint(expr=model.c == model.d**3 + model.b)
    return model


def test_equal_counts_with_both_parts_are_told_after_a_failure(path):
    report = solve(written(lopsided(9), path))
    lines = report["message"].splitlines()
    assert report["status"] != "solved"
    assert lines[0].endswith("1 equation is missing, and 1 equation is too many.")
    assert lines[1:3] == ["No equation defines d.", "Both first and second determine a."]
    assert lines[3:6] == [
        "Under-determined: 2 variables in 1 equation.",
        "  Variables: d, c",
        "  Equations: loose",
    ]
    assert lines[7:10] == [
        "Over-determined: 1 variable in 2 equations.",
        "  Variables: a",
        "  Equations: second, first",
    ]
    assert solve(written(lopsided(4), path))["status"] == "solved"


def test_a_long_chain_with_an_equation_missing(path):
    model = pe.ConcreteModel()
    model.x = pe.Var(range(30_001), initialize=1)
    model.link = pe.Constraint(range(30_000), rule=lambda m, t: m.x[t] * m.x[t + 1] == 1)
    lines = refusal(model, path)
    assert "Under-determined: 30001 variables in 30000 equations." in lines
    assert "  Equations: link[*] (30000)" in lines


@pytest.mark.parametrize("size", [1e-3, 1, 1e7])
def test_a_numeraire_keeps_its_market(size):
    model = economy(size=size, labour=1.5)
    condition, message = through_pyomo(model)
    assert condition == "optimal" and re.search(r"; Checked\S* labour\.\w+ holds", message)
    assert model.rent.value == pytest.approx(1.5)


@pytest.mark.parametrize("size", [1e-6, 1e7])
@pytest.mark.parametrize("leak", [1e-4, -1e-4])
def test_a_kept_market_that_does_not_clear_is_no_solution(leak, size, path):
    report = solve(written(economy(size=size, leak=leak), path))
    assert report["status"] == "stalled" and report["residual"] > 1e-5 * size
    assert re.match(r"labour\.\w+ does not hold; it is off by", report["message"])
    assert lqp(path, "-AMPL").returncode == 0
    assert path.with_suffix(".sol").read_text().split()[-1] == "500"


@pytest.mark.parametrize("tolerance", [0.3, 0.1, 0.03, 0.01, 1e-3])
def test_a_loose_tolerance_does_not_fail_the_kept_market(tolerance):
    assert through_pyomo(economy(40, size=1, labour=1.5), tol=tolerance)[0] == "optimal"


@pytest.mark.parametrize(("cost", "status"), [(3, "solved"), (1, "stalled")])
def test_a_variable_that_is_fixed_at_its_bound_keeps_an_inequality(cost, status, path):
    model = pe.ConcreteModel()
    model.level, model.price = pe.Var(), pe.Var()
    model.level.fix(0)
    model.market = Complementarity(expr=complements(model.price >= 0, model.price - 2 >= 0))
    model.profit = Complementarity(expr=complements(model.level >= 0, cost - model.price >= 0))
    report = solve(written(model, path))
    assert report["status"] == status and "profit" in report["message"]


def test_the_market_of_a_fixed_price_may_determine_another_variable():
    model = economy()
    model.tax, model.cap = pe.Var(), pe.Var()
    model.cap.fix(1)
    model.permits = Complementarity(
        expr=complements(model.cap >= 0, model.tax**3 + model.tax - 10 * model.rent >= 0)
    )
    condition, message = through_pyomo(model)
    assert condition == "optimal" and "labour.e holds" in message
    assert "No equation defines tax." in message and "permits.e holds" not in message
    assert model.tax.value == pytest.approx(2)


@pytest.mark.parametrize(
    ("row", "status"),
    [
        (lambda wage: 0.1 * wage + 0.2 * wage == 0.3, "solved"),
        (lambda wage: wage <= 2, "solved"),
        (lambda wage: wage == 1.001, "infeasible"),
        (lambda wage: wage >= 2, "infeasible"),
    ],
)
def test_a_row_of_fixed_variables(row, status, path):
    model = economy(labour=2)
    model.unit = pe.Constraint(expr=row(model.wage))
    report = solve(written(model, path))
    assert report["status"] == status
    assert ("Checked: unit holds" in report["message"]) == (status == "solved")
    assert report["message"].startswith("unit has only fixed") == (status != "solved")


@pytest.mark.parametrize(("error", "status"), [(1e-9, "solved"), (1e-4, "infeasible")])
@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_fixed_variables_in_the_file_give_the_sizes(size, error, status, path):
    rows = [Row({0: 1, 1: -1}), Row({2: 1}, -1)]
    bounds = [(size, size), (size * (1 + error),) * 2, FREE]
    assert solve(write_nl(path, bounds, rows))["status"] == status


def test_a_row_that_equal_bounds_excuse_is_reported(path):
    report = solve(write_nl(path, [(3, 3)], [Row({0: 1}, -9, complements=0)]))
    assert report["status"] == "solved"
    assert "constraint 1 is excused by its fixed variable; it is off by 6" in report["message"]


def test_remarks_reach_the_log_the_solution_file_and_the_report(path):
    log = lqp(written(economy(), path), "-AMPL").stdout
    for text in (log, path.with_suffix(".sol").read_text(), lqp("solve", path).stdout):
        assert "\nChecked: labour.e holds" in text
    assert "Solved." not in log


def test_definitions_start_at_the_benchmark(path):
    assert start_of(economy(started=False), path) == pytest.approx(
        start_of(economy(), path), abs=1e-6
    )
    assert through_pyomo(economy(started=False), cumulative_iteration_limit=0)[0] == "optimal"
    log = lqp(written(economy(started=False), path), "-AMPL").stdout
    assert re.search(r"^Started from their definitions: .*hired\[\*] \(4\)", log, re.M)


def test_a_failed_benchmark_reports_on_the_start_that_is_used():
    model = economy(size=100, leak=-0.25, started=False)
    condition, message = through_pyomo(model, cumulative_iteration_limit=0)
    assert condition == "maxIterations" and re.search(r"market\[\d].bc is off by 25", message)
    assert model.demand[0].value == pytest.approx(125)


def test_what_takes_the_value_of_its_definition(path):
    m = pe.ConcreteModel()
    m.given, m.zero = pe.Var(initialize=3), pe.Var(initialize=0)
    m.scaled, m.implicit, m.undefined, m.one, m.other = (pe.Var() for _ in range(5))
    m.capped = pe.Var(bounds=(None, 4))
    m.rows = pe.ConstraintList()
    for row in (
        m.given**2 == 4,
        m.zero == m.given**2,
        m.given == 2 * m.scaled,
        m.implicit + m.implicit**3 == 10,
        m.undefined == pe.log(2.5 - m.given),
        m.capped == m.given**2,
        m.one == m.other**2 + 1,
        m.other == m.one**2 - 7,
    ):
        m.rows.add(row)
    moved = {name: value for name, value in start_of(m, path).items() if value != 0}
    assert moved == {"given": 3, "scaled": 1.5, "capped": 4}


@pytest.mark.parametrize(("length", "uses"), [(20_000, 0), (20_000, 1), (50, 2)])
def test_a_chain_of_definitions_is_followed_in_order(length, uses, path):
    """The formulas are plain, or named expressions that one row uses, or two."""
    m = pe.ConcreteModel()
    m.x = pe.Var(range(length + 1))
    m.steps = pe.RangeSet(0, length - 1)
    m.next = pe.Expression(m.steps, rule=lambda m, t: pe.sqrt(m.x[t + 1] ** 2 + 1))
    m.link = pe.Constraint(
        m.steps, rule=lambda m, t: m.x[t] == (m.next[t] if uses else m.next[t].expr)
    )
    m.last = pe.Constraint(expr=m.x[length] == 1)
    if uses == 2:
        m.copy = pe.Var(m.steps)
        m.copying = pe.Constraint(m.steps, rule=lambda m, t: m.copy[t] == m.next[t])
    assert start_of(m, path)["x[0]"] == pytest.approx((length + 1) ** 0.5)


def test_equalities_are_paired_for_a_positive_diagonal(path):
    """A projection method needs a monotone F, which only the right pairs and signs give."""
    rows = [Row({0: 0.1, 1: -1}, 1.9), Row({0: -1, 2: 0.1}, 0.7), Row({1: 0.1, 2: 1}, -3.2)]
    write_nl(path, [FREE] * 3, rows, start=dict.fromkeys(range(3), 9))
    assert solve(path, "--method", "bnouhachem2012", "--max-iterations", 500)["status"] == "solved"
