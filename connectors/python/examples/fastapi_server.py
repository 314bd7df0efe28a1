"""A model server that logs to a Plumbline agent beside it.

pip install fastapi uvicorn
uvicorn fastapi_server:app
"""

import math
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import asdict
from uuid import uuid4

from fastapi import FastAPI
from pydantic import BaseModel

from plumbline import Client

monitor = Client(model="loan", version="1")


@asynccontextmanager
async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
    # After SIGTERM uvicorn ends without running exit handlers, so the last events are flushed here.
    with monitor:
        yield


app = FastAPI(lifespan=lifespan)


class Application(BaseModel):
    income: float
    debt: float
    sex: str | None = None


class Decision(BaseModel):
    id: str
    approved: bool


class Outcome(BaseModel):
    id: str
    repaid: bool


def chance_of_repayment(income: float, debt: float) -> float:
    """Your model goes here."""
    return (1 + math.tanh((income - 2 * debt) / 40_000)) / 2


@app.post("/predict")
async def predict(application: Application) -> Decision:
    features = {"income": application.income, "debt": application.debt}
    score = chance_of_repayment(**features)
    decision = Decision(id=str(uuid4()), approved=score >= 0.5)
    monitor.log_prediction(
        features, score=score, prediction=decision.approved, id=decision.id, attributes={"sex": application.sex}
    )
    return decision


@app.post("/outcomes", status_code=204)
async def record_outcome(outcome: Outcome) -> None:
    monitor.log_label(outcome.id, outcome.repaid)


@app.get("/monitoring")
async def monitoring() -> dict[str, int]:
    return asdict(monitor.stats())
