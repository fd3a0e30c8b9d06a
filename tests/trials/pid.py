"""A heater under PID control, with anti-windup: `pysync trace pid.py:loop --input tuning.csv`."""

from dataclasses import dataclass

from pysync import clamp, fby, initially, last, node

DT = 0.5
ROOM = 20.0


@dataclass(frozen=True)
class Gains:
    kp: float
    ki: float
    kd: float = 0.0


@node
def pid(error: float, gains: Gains, anti_windup: bool) -> float:
    area = initially(0.0)
    slope = (error - fby(error, error)) / DT
    wanted = gains.kp * error + gains.ki * last(area) + gains.kd * slope
    power = clamp(wanted, 0.0, 100.0)
    if power == wanted or not anti_windup:
        area = last(area) + error * DT
    return power


@node
def heater(power: float) -> float:
    temperature = initially(ROOM)
    temperature = last(temperature) + DT * (0.8 * power - (last(temperature) - ROOM)) / 10
    return temperature


@node
def loop(set_point: float, gains: Gains, anti_windup: bool = True) -> tuple[float, float]:
    measured = initially(ROOM)
    power = pid(set_point - last(measured), gains, anti_windup)
    measured = heater(power)
    return measured, power
