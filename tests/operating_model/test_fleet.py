"""Segments, moving prices and vessels."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.analysis.metrics.incomes import payback_months, transition_tables
from mse.operating_model.vessels.fleet import gini
from mse.operating_model.vessels.lease import clear_market
from mse.reporting.report import report_html
from mse.simulation import closed_loop as loop
from tests.random_scenarios import fixed

CURRENT = fixed(current=(500, [9, 10], 0.3))
VALUE, YIELD_T = 22039.11724, 2.000700652


@pytest.fixture
def fleet(worked):
    """At F 0.3 for ten months, each segment fishes 1,500 days and lands about 11,000."""
    segment = {
        "effort_share": 0.5,
        "vessels": 20,
        "days_per_f": 1000,
        "cost_per_day": 3,
        "fixed_cost": 150,
        "crew_share": 0.4,
    }
    return worked | {"history_years": 2, "fleet": {"segments": {"a": dict(segment), "b": dict(segment)}}}


def policies(*more, **first):
    season = {"min_weight_g": 500, "closed_months": [9, 10]}
    listed = [{"name": "first", "f_month": 0.3} | first, *more]
    return {"format": 1, "reference": "first", "policy": [season | each for each in listed]}


def quota(name, catch_t=1.5, **more):
    return {"name": name, "rule": {"kind": "constant_catch", "catch_t": catch_t}} | more


def means(result, table=None):
    return (result if table is None else result.tables[table]).set_index(
        ["policy", *["segment"] * bool(table), "metric"]
    )["mean"]


def test_like_segments_split_the_catch_and_earn_what_was_worked_out(fleet):
    fleet["fleet"]["segments"]["b"]["price_factor"] = 2
    for result in (mse.grid(fleet, CURRENT, draws=2), mse.run(fleet, CURRENT, replicates=2, years=2)):
        found = means(result, "segments")["current"]
        assert found["a", "yield_t"] == pytest.approx(YIELD_T / 2)
        assert [found["a", "days_fished"], found["a", "season_months"]] == pytest.approx([1500, 10])
        assert found["b", "crew_income"] == pytest.approx(0.4 * (VALUE - 4500))
        assert means(result)["current", "profit"] == pytest.approx(0.6 * (1.5 * VALUE - 9000) - 6000)
        assert "assumed" in " ".join(result.notes) and "Each segment" in report_html(result)


def test_a_season_counts_only_the_open_days_of_a_part_month(fleet):
    own = {"b": {"closed": [{"from": "2 May", "to": "30 July"}]}}
    dated = policies(closed_months=[], closed=[{"from": "15 May", "to": "15 July"}], segments=own)
    expected = {"a": 9 + 14 / 31 + 16 / 31, "b": 9 + 2 / 31}
    fleet["fleet"]["behaviour"] = "fixed"
    by_vessel = mse.run(fleet, dated, replicates=2, years=2, vessels=True)
    for result in (mse.grid(fleet, dated, draws=2), mse.run(fleet, dated, replicates=2, years=2), by_vessel):
        found = means(result, "segments")["first"]
        assert {name: found[name, "season_months"] for name in "ab"} == pytest.approx(expected)
    each = by_vessel.tables["vessels"].groupby("segment", observed=True)["season_months"].max()
    assert each.to_dict() == pytest.approx(expected)


def test_a_poached_month_counts_whole_in_the_season(fleet):
    fleet["implementation"] = {"closed_season_share": 0.1}
    dated = policies(closed_months=[], closed=[{"from": "15 May", "to": "15 July"}])
    found = means(mse.grid(fleet, dated, draws=2), "segments")["first"]
    assert found["a", "season_months"] == pytest.approx(12)


def test_a_segments_own_size_closure_and_months(fleet, worked):
    fleet["fleet"]["segments"]["a"]["effort_share"] = [1] * 6 + [0] * 6
    fleet["fleet"]["segments"]["b"]["effort_share"] = [0] * 6 + [1] * 6
    apart = {"a": {"min_weight_g": 1000, "closed_months": [1]}, "b": {"closed_months": list(range(1, 13))}}
    found = mse.grid(fleet, policies({"name": "apart", "f_month": 0.3, "segments": apart}), draws=1)
    alone = mse.grid(worked, fixed(p=(1000, [1, 7, 8, 9, 10, 11, 12], 0.3)), draws=1)
    assert means(found)["apart", "value"] == pytest.approx(means(alone)["p", "value"], rel=1e-10)


def test_a_fleet_on_request_changes_nothing_until_it_is_asked_for(fleet, worked):
    fleet["fleet"]["on_request"] = True
    assert mse.grid(fleet, CURRENT, draws=2).equals(mse.grid(worked, CURRENT, draws=2))
    assert "profit" in set(mse.grid(fleet, CURRENT, draws=2, segments=True)["metric"])


def test_seasonal_prices_weigh_each_months_landings(worked):
    by_month = mse.grid(worked, CURRENT, draws=1).tables["landings"].groupby("month")["value"].sum()
    worked["market"]["seasonal"] = np.linspace(0.5, 1.6, 12).tolist()
    for result in (mse.grid(worked, CURRENT, draws=1), mse.run(worked, CURRENT, replicates=1, years=1)):
        assert means(result)["current", "value"] == pytest.approx(by_month @ np.linspace(0.5, 1.6, 12))


def test_with_a_flexibility_of_one_more_landings_earn_no_more(worked):
    worked["market"]["grades"] = [{"name": "all", "from_g": 0, "price_per_kg": 10, "flexibility": 1}]
    tried = fixed(current=(500, [9, 10], 0.3), more=(500, [9, 10], 0.4))
    for result in (mse.grid(worked, tried, draws=1), mse.run(worked, tried, replicates=1, years=2)):
        assert means(result)[:, "value"].tolist() == pytest.approx([YIELD_T * 9000] * 2)


def test_price_and_fuel_shocks_have_their_spread(fleet):
    settings = {"market.price_cv": 0.2, "fleet.fuel_cv": 0.3, "fleet.segments.a.fuel_share": 1}
    years = mse.run(fleet, CURRENT, replicates=300, years=10, settings=settings).tables["trajectories"]
    fuel = (years["value"] - years["income"] - 6000 - 4500) / 4500
    assert [years["value"].std() / VALUE, fuel.mean(), fuel.std()] == pytest.approx([0.2, 1, 0.3], abs=0.02)


def test_identical_vessels_at_a_fixed_effort_reproduce_the_run_without_agents(fleet):
    fleet["fleet"] |= {"behaviour": "fixed", "fuel_cv": 0.2}
    fleet["fleet"]["segments"]["a"] |= {
        "fuel_share": 0.5,
        "catchability": 1.3,
        "gear": {"half_selected_g": 700, "steepness": 5},
    }
    fleet |= {"implementation": {"effort_cv": 0.2, "undersized_share": 0.2, "closed_season_share": 0.1}}
    fleet["recruitment"]["upwelling_cv"] = 0.3
    tried = policies(
        {"name": "large", "f_month": 0.5, "min_weight_g": 900}, quota("spread"), quota("race", race=True)
    )
    whole, agents = (
        means(mse.run(fleet, tried, replicates=3, years=3, vessels=flag)) for flag in (False, True)
    )
    same = [
        key
        for key in whole.index
        if key[1] in ("yield_t", "value", "income", "spawners", "days_fished", "months_closed")
    ]
    np.testing.assert_allclose(agents[same], whole[same], rtol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_catch_quota_and_money_are_conserved(fleet, seed):
    rng = np.random.default_rng(seed)
    for segment in fleet["fleet"]["segments"].values():
        segment |= {
            "skill_cv": rng.random() / 2,
            "cost_cv": rng.random() / 2,
            "cost_per_day": rng.uniform(1, 6),
        }
    fleet["recruitment"]["deviation_cv"] = 0.4
    shares = {"a": {"quota_share": 0.7}, "b": {"quota_share": 0.3}}
    ways = [
        quota(way, sharing=way, segments=shares, race=seed % 2 == 0)
        for way in ("segment", "individual", "transferable")
    ]
    result = mse.run(
        fleet, policies(quota("race", race=True), *ways), replicates=3, years=4, vessels=True, seed=seed
    )
    vessels, years = result.tables["vessels"], result.tables["trajectories"].astype({"policy": str})
    keys = ["policy", "replicate", "year"]
    summed, years = vessels.groupby(keys).sum(numeric_only=True), years.set_index(keys).sort_index()
    np.testing.assert_allclose(
        summed[["yield_t", "value", "profit"]], years[["yield_t", "value", "profit"]], rtol=1e-9, atol=1e-6
    )
    by_segment = vessels.groupby(["policy", "segment"])["yield_t"].sum() / 12
    np.testing.assert_allclose(by_segment, means(result, "segments")[:, :, "yield_t"].sort_index(), rtol=1e-9)

    assert (years.drop("first")["yield_t"] <= 1.5 * (1 + 1e-9)).all()
    assert (
        vessels.query("policy == 'segment' and segment == 'b'").groupby(keys)["yield_t"].sum()
        <= 0.45 * (1 + 1e-9)
    ).all()
    assert not (vessels["yield_t"] > vessels["quota_t"] * (1 + 1e-9)).any()
    np.testing.assert_allclose(summed.loc["transferable", ["quota_t", "allocated_t"]], 1.5)
    np.testing.assert_allclose(summed.loc["transferable", "lease_paid"], 0, atol=1e-6)


def test_open_access_drives_profit_toward_zero(fleet):
    for segment in fleet["fleet"]["segments"].values():
        segment |= {"vessels": 10, "max_days": 10, "cost_per_day": 2, "fixed_cost": 200}
    fleet["fleet"] |= {"max_growth": 10, "entry_rate": 0.3}
    tried = policies({"name": "open", "f_month": 50}, {"name": "limited", "f_month": 50, "open_entry": False})
    years = (
        mse.run(fleet, tried, replicates=3, years=30, vessels=True).tables["trajectories"].query("year > 22")
    )
    last = years.groupby("policy", observed=True)[["profit", "vessels"]].mean()
    assert last["vessels"]["open"] > 1.5 * last["vessels"]["limited"]
    assert abs(last["profit"]["open"]) < 0.1 * last["profit"]["limited"]


def test_a_race_shortens_the_season_and_quota_moves_to_cheaper_vessels(fleet):
    for segment in fleet["fleet"]["segments"].values():
        segment["cost_cv"] = 0.4
    tried = policies(
        quota("race", 1, race=True), *(quota(way, 1, sharing=way) for way in ("individual", "transferable"))
    )
    result = mse.run(fleet, tried, replicates=2, years=3, vessels=True)
    found = means(result)
    assert found["race", "months_closed"] > found["individual", "months_closed"] + 3
    assert (
        found["transferable", "lease_price"] > 0
        and found["transferable", "income"] > found["individual", "income"]
    )
    traded = result.tables["vessels"].query("policy == 'transferable'")
    for _, year in traded.sort_values("cost").groupby(["replicate", "year"]):
        # Those near the price keep their allocations, which differ between segments once a vessel has left.
        leased_in = np.sign(year["quota_t"] - year["allocated_t"])
        assert leased_in.is_monotonic_decreasing
        assert year["quota_t"][leased_in > 0].is_monotonic_decreasing
        assert year["quota_t"].iloc[0] > year["allocated_t"].iloc[0] > year["quota_t"].iloc[-1]


def test_higher_expected_fines_cut_undersized_landings(fleet):
    fleet["fleet"]["segments"]["a"]["skill_cv"] = 0.5
    undersized = [
        mse.run(
            fleet,
            CURRENT,
            replicates=1,
            years=2,
            vessels=True,
            settings={"fleet.inspection_chance": 0.1, "fleet.fine": fine},
        )
        .tables["trajectories"]["undersized_t"]
        .sum()
        for fine in (0, 30, 1000)
    ]
    assert undersized[0] > undersized[1] > undersized[2] == 0


def test_a_fleet_that_leaves_entirely_is_a_result(fleet):
    settings = {"fleet.exit_rate": 1} | {f"fleet.segments.{name}.cost_per_day": 1e4 for name in "ab"}
    result = mse.run(
        fleet,
        policies(quota("q", sharing="transferable")),
        replicates=2,
        years=4,
        vessels=True,
        settings=settings,
    )
    assert (
        not result.tables["trajectories"].query("year == 4")[["vessels", "yield_t", "profit"]].any(axis=None)
    )
    assert np.isfinite(result["mean"]).all() and "<h1" in report_html(result)


def test_the_same_seed_gives_the_same_vessels_in_any_blocks(monkeypatch):
    first = mse.run("morocco", replicates=3, years=2, vessels=True, threads=1)
    monkeypatch.setattr(loop, "BLOCK_WITH_VESSELS", 2)
    second = mse.run("morocco", replicates=3, years=2, vessels=True, threads=2)
    assert first.equals(second)
    pd.testing.assert_frame_equal(first.tables["vessels"], second.tables["vessels"], check_exact=True)


def test_gini_and_the_lease_price_on_paper():
    assert [gini(np.array(each, float)) for each in ([2, 2], [0, 0, -5, 8], [1, 3], [])] == [0, 0.75, 0.25, 0]
    price, held_t = clear_market(np.array([5.0, 5]), lambda p: np.maximum(np.array([12, 6]) - p, 0), 12)
    assert [price, *held_t] == pytest.approx([4, 8, 2])


def test_the_cost_of_getting_there_on_paper():
    gaps = {"a": np.repeat([-1.0, 2], 12), "b": np.repeat([-1.0, 0], 12)}
    gaps["all"] = gaps["a"] + gaps["b"]
    new = {f"{name}.monthly_income": gap[None] for name, gap in gaps.items()}
    new |= {f"{name}.income": gap.reshape(1, 2, 12).sum(axis=2) for name, gap in gaps.items()}
    found = transition_tables({"old": {key: 0 * x for key, x in new.items()}, "new": new}, "old", 0.5)[
        "payback"
    ]
    expected = [[12, 18, 4, 0], [12, np.nan, -12, 12], [24, 24, -8, 12]]
    np.testing.assert_allclose(found[["deepest_dip", "payback_months", "npv", "compensation"]], expected)
    assert payback_months(np.ones(3)) == 0


@pytest.mark.parametrize(
    ("settings", "policy", "says"),
    [
        ({"fleet.segments.a.effort_share": 0.6}, {}, "sums to 1.1"),
        ({"fleet.segments.a.fixed_cost": -1}, {}, "fixed_cost: -1 is out of range"),
        ({}, {"segments": {"c": {}}}, "segments.c: there is no such segment"),
        ({}, {"sharing": "segment", "segments": {"a": {"quota_share": 0.5}}}, "summing to 1"),
        ({}, {"sharing": "individual"}, "Add --vessels"),
    ],
)
def test_bad_fleets(fleet, settings, policy, says):
    with pytest.raises(mse.InputError, match=says):
        mse.run(fleet, policies(quota("q") | policy), settings=settings)


def test_vessels_need_a_fleet(command):
    status, _, message = command("run", "channel-cuttlefish", "--vessels")
    assert status == 2 and "no segments or vessels" in message
