"""The unpaid claims and loss ratio exhibits."""

from typing import Any

import pandas as pd

from aareport.chapters.columns import APV, PFADS, PV, external_notes
from aareport.chapters.steps import Blocks, step
from aareport.claims.projection import Projection
from aareport.claims.settings import Claims
from aareport.claims.ultimates import earlier_ultimates, experience
from aareport.claims.value import ClaimLiabilities
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.incurred import Incurred
from aareport.valuation import Valuation

MOST_VALUATIONS = 6


def _whole(frame: pd.DataFrame, columns: list[Column]) -> list[Column]:
    """Leaves out what is never known, and gives no total to what is sometimes unknown."""
    missing = frame.isna()
    never_known, partly_known = set(frame.columns[missing.all()]), set(frame.columns[missing.any()])
    return [
        Column(column.key, column.label, total="none") if column.key in partly_known else column
        for column in columns
        if not never_known & {column.key, *column.formula.replace("(", " ").split()}
    ]


def _and_ratios(frame: pd.DataFrame) -> str:
    return " and loss ratios" if frame["earned_premium"].notna().any() else ""


@step("claims", "params.claims")
def unpaid(v: Valuation, claims: ClaimLiabilities, section: Claims) -> Blocks:
    """Net paid and unpaid claims, PfADs and loss ratios by accident year, for all lines and for each."""
    frame = claims.by_year["net"].join(experience(claims.projection, section.unpaid, "net"))
    columns = [
        *(Column("paid", "Paid to date"), Column("undiscounted", "Unpaid"), PV, *PFADS, APV),
        Column("earned_premium", "Earned premium"),
        Column("loss_ratio", "Loss ratio", "percent1", "(paid + undiscounted) / earned_premium"),
        Column("discounted_loss_ratio", "Loss ratio on APV", "percent1", "(paid + apv) / earned_premium"),
    ]
    notes = ["Unpaid claims include ULAE."] if claims.projection.unpaid["ulae"].any() else []
    notes += external_notes(v)
    years = frame.groupby("accident_year").sum(skipna=False)
    for id, title, rows in (("ucalr.total", "all lines", years), ("ucalr.by_line", "by line", frame)):
        yield Exhibit.from_frame(
            id,
            f"Net unpaid claims{_and_ratios(rows)}, {title}",
            rows,
            _whole(rows, columns),
            row_header="Accident year",
            notes=notes,
            detail=rows is frame,
        )


@step("ifrs17.incurred", "params.claims")
def on_ifrs17(v: Valuation, incurred: Incurred, section: Claims) -> Blocks:
    """For a report on that basis: gross claims by accident year, for all lines and for each, and ceded claims."""
    if not v.params.is_ifrs17:
        return
    projection, years = incurred.claims, incurred.by_year
    gross, net = (experience(projection, section.unpaid, basis) for basis in ("gross", "net"))
    whole = gross.join(years).assign(ulae=projection.unpaid["ulae"])
    ceded = (
        (gross - net)
        .join(years[["asset", "non_performance"]])
        .join(years.filter(like="ceded_").rename(columns=lambda name: name[6:]))
    )
    start = [Column("paid", "Paid to date"), Column("case", "Case reserves")]
    premium = [
        Column("earned_premium", "Earned premium"),
        Column("loss_ratio", "Undiscounted loss ratio", "percent1", "(paid + undiscounted) / earned_premium"),
    ]
    risk, cash = Column("risk_adjustment", "Risk adjustment"), Column("undiscounted", "Undiscounted unpaid")
    ibnr = Column("ibnr", "IBNR")
    of_gross = [
        *start,
        ibnr,
        Column("ulae", "ULAE"),
        cash,
        PV,
        risk,
        Column("lic", "Liability", formula="pv + risk_adjustment"),
        *premium,
    ]
    asset = Column("asset", "Asset", formula="pv + non_performance + risk_adjustment")
    of_ceded = [*start, ibnr, cash, PV, Column("non_performance", "Non-performance"), risk, asset, *premium]
    notes = ["Only the lines that are projected here are included."] * (len(incurred.names) > len(projection.rows))
    with_ulae = ["Undiscounted unpaid claims include ULAE, and paid claims do not."] * bool(whole["ulae"].any())
    shown = [("gross", "Gross", "all lines", whole, of_gross), ("gross_by_line", "Gross", "by line", whole, of_gross)]
    shown += [("ceded", "Ceded", "all lines", ceded, of_ceded)] * bool(projection.flows.ceded.any())
    for id, basis, split, frame, columns in shown:
        rows = frame.assign(ibnr=frame["unpaid"] - frame["case"])
        rows = rows if split == "by line" else rows.groupby("accident_year").sum(skipna=False)
        title = f"{basis} unpaid claims{_and_ratios(rows)}, {split}"
        options: dict[str, Any] = {"notes": notes + with_ulae * (basis == "Gross"), "detail": split == "by line"}
        yield Exhibit.from_frame(
            f"ucalr.{id}", title, rows, _whole(rows, columns), row_header="Accident year", **options
        )


@step("projection", "params.claims")
def ultimates(v: Valuation, projection: Projection, section: Claims) -> Blocks:
    """Net ultimate claims by accident year as estimated now and at up to six earlier valuations."""
    now = experience(projection, section.unpaid, "net")["ultimate"]
    earlier = earlier_ultimates(section.earlier_ultimates, projection, "net", v.calendar.year)
    if v.prior and (prior := v.prior.valuation.projected_claims):
        earlier[prior.calendar.year] = experience(prior.projection, prior.own, "net")["ultimate"]
    kept = {year: each for year, each in sorted(earlier.items()) if each.notna().any()}
    if not kept or now.isna().all():
        return
    frame = pd.DataFrame(
        {f"at_{year}": each.reindex(now.index) for year, each in list(kept.items())[-MOST_VALUATIONS:]}
    )
    last = frame.columns[-1]
    columns = [Column(key, f"Valued in {key[3:]}", total="none") for key in frame] + [
        Column("current", "Valued now", total="none")
    ]
    columns.append(Column("change", "Latest change", formula=f"current - {last}"))
    frame = frame.assign(current=now)
    years = frame.groupby("accident_year").sum(skipna=False)
    for id, title, rows in (("ucalr.ultimates", "all lines", years), ("ucalr.ultimates_by_line", "by line", frame)):
        yield Exhibit.from_frame(
            id,
            f"Net ultimate claims at each valuation, {title}",
            rows,
            columns,
            row_header="Accident year",
            notes=["Before the load for unallocated expenses."] if section.ulae else [],
            detail=rows is frame,
        )


STEPS = (unpaid, on_ifrs17, ultimates)
