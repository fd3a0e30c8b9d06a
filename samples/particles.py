"""A collection that grows and shrinks. A click adds particles, and a right click removes those around the pointer."""

from dataclasses import dataclass

import pysync as ps
from pysync import Button, Input, distance, initially, last, node, rand, vec2, vec3

AT_FIRST, PER_CLICK = 110, 8
LINK, ERASER = 85.0, 80.0


@dataclass(frozen=True)
class Particle:
    id: int
    at: vec2
    velocity: vec2


@dataclass(frozen=True)
class Cloud:
    dots: list[tuple[vec2, float]]  # where, and how large
    links: list[tuple[vec2, vec2]]
    removed: int
    mean_speed: float
    centre: vec2


def scatter(seed: int, number: int) -> vec2:
    return vec2(rand(seed, number, 0), rand(seed, number, 1))


def launch(number: int, at: vec2) -> Particle:
    return Particle(number, at, (scatter(1, number) - 0.5) * 110)


def drift(particle: Particle, size: vec2, dt: float) -> Particle:
    at = particle.at + particle.velocity * dt
    inside = ps.clamp(at, 0, size)
    return Particle(particle.id, inside, particle.velocity * (1 - 2 * ps.sign(abs(at - inside))))


def clicks(io: Input, button: Button) -> list[vec2]:
    return [event.at for event in io.events if isinstance(event, ps.MouseDown) and event.button is button]


@node
def main(io: Input) -> tuple[Cloud, Input]:
    particles = initially([launch(i, io.size * scatter(io.seed + 2, i)) for i in range(AT_FIRST)])
    made = initially(AT_FIRST)

    sources = [at for at in clicks(io, Button.LEFT) for _ in range(PER_CLICK)]
    erasers = clicks(io, Button.RIGHT)
    kept = [drift(p, io.size, io.dt) for p in last(particles) if all(distance(p.at, at) > ERASER for at in erasers)]
    particles = kept + [launch(last(made) + i, at) for i, at in enumerate(sources)]
    made = last(made) + len(sources)

    # One spring for each particle. It follows the id, so a removal does not hand it to a neighbour in the list.
    dots = [(p.at, ps.spring(4.0, 0.5, io.dt, damping=0.3, initial=0)) for p in ps.keyed(particles, lambda p: p.id)]
    grid = ps.near(particles, lambda p: p.at, LINK)
    links = [(p.at, other.at) for p in particles for other in grid.around(p.at) if other.id < p.id]

    count = max(len(particles), 1)
    mean_speed = sum(ps.length(p.velocity) for p in particles) / count
    centre = sum((p.at for p in particles), vec2(0)) / count
    return Cloud(dots, links, made - len(particles), mean_speed, centre), io


def view(state: tuple[Cloud, Input]) -> ps.Frame:
    cloud, io = state

    def tint(at: vec2, alpha: float) -> tuple[float, ...]:
        across = at.x / io.size.x
        return 0.25 + 0.75 * across, 0.9 - 0.4 * across, 1 - 0.2 * across, alpha

    statistics = {
        "particles": str(len(cloud.dots)),
        "removed": str(cloud.removed),
        "links": str(len(cloud.links)),
        "mean speed": f"{cloud.mean_speed:.1f}",
        "centre": f"{cloud.centre.x:.0f}, {cloud.centre.y:.0f}",
    }
    corner = vec2(16, io.size.y - 16)
    return ps.Frame(
        [ps.Line(a, b, tint(a, 1 - distance(a, b) / LINK), 1.2) for a, b in cloud.links],
        [[ps.Circle(at, 2.6 * size, tint(at, 0.12)), ps.Circle(at, size, tint(at, 1.0))] for at, size in cloud.dots],
        ps.Circle(io.mouse, ERASER, "#ffffff20", outline=1),
        ps.Rect(corner, (200, 120), "#141a30e0", anchor="top left", radius=8),
        ps.Text("\n".join(statistics), corner + vec2(14, -12), color="#8e99b5", anchor="top left"),
        ps.Text("\n".join(statistics.values()), corner + vec2(186, -12), anchor="top right"),
        ps.Text("Click to add, right-click to remove", vec2(16, 12), color="#8e99b5"),
        clear=vec3(0.03, 0.04, 0.08),
    )


app = ps.App(main, view, title="Particles", size=(800, 540))
