// The 2D bombardment as plain C++, with a Verlet list built from cells: a yardstick that runs on the same machine.
// It reads what peer.ts writes, and prints its seconds and then the final positions.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <iostream>
#include <vector>

struct Ball { double x, y, vx, vy, radius, mass, fx, fy, anchorX, anchorY; };
struct Bond { int a, b; double rest; bool isWhole; };

std::vector<Ball> balls;
std::vector<std::pair<int, int>> pairs;
double damping, friction;
const double SKIN = 0.3;

void listPairs() {
  double left = 1e300, right = -1e300, low = 1e300, high = -1e300, width = 0;
  for (Ball &p : balls) {
    p.anchorX = p.x, p.anchorY = p.y;
    left = std::min(left, p.x), right = std::max(right, p.x), low = std::min(low, p.y), high = std::max(high, p.y);
    width = std::max(width, 2 * (1 + SKIN) * p.radius);
  }
  int columns = (right - left) / width + 3, rows = (high - low) / width + 3;
  std::vector<int> head(columns * rows, -1), next(balls.size());
  pairs.clear();
  for (int i = 0; i < (int)balls.size(); i++) {
    Ball &a = balls[i];
    int cell = int((a.y - low) / width + 1) * columns + int((a.x - left) / width + 1);
    for (int row = -1; row <= 1; row++)
      for (int column = -1; column <= 1; column++)
        for (int j = head[cell + row * columns + column]; j >= 0; j = next[j]) {
          double dx = balls[j].x - a.x, dy = balls[j].y - a.y, reach = (1 + SKIN) * (a.radius + balls[j].radius);
          if (dx * dx + dy * dy < reach * reach) pairs.push_back({i, j});
        }
    next[i] = head[cell], head[cell] = i;
  }
}

inline void collide(Ball &a, Ball &b, double nx, double ny, double overlap, double radius, double modulus, double mass) {
  double ux = b.vx - a.vx, uy = b.vy - a.vy, across = uy * nx - ux * ny;
  double stiffness = 2 * modulus * std::sqrt(radius * overlap);
  double push = 2.0 / 3 * stiffness * overlap - 2 * damping * std::sqrt(stiffness * mass) * (ux * nx + uy * ny);
  double drag = std::abs(across) > 1e-9 ? std::copysign(friction * push, across) : 0;
  double fx = -drag * ny - push * nx, fy = drag * nx - push * ny;
  a.fx += fx, a.fy += fy, b.fx -= fx, b.fy -= fy;
}

int main() {
  int steps, ballCount, bondCount, ringCount;
  double dt, modulus, wallX, stiffness, dashpot, breakStrain, pressure, drag;
  std::cin >> steps >> dt >> modulus >> damping >> friction >> wallX >> stiffness >> dashpot >> breakStrain >> pressure >> drag;
  std::cin >> ballCount >> bondCount >> ringCount;
  balls.resize(ballCount);
  std::vector<Bond> bonds(bondCount, {0, 0, 0, true});
  std::vector<int> ring(ringCount);
  for (Ball &p : balls) std::cin >> p.x >> p.y >> p.vx >> p.vy >> p.radius >> p.mass;
  for (Bond &bond : bonds) std::cin >> bond.a >> bond.b >> bond.rest;
  for (int &lipid : ring) std::cin >> lipid;

  auto start = std::chrono::steady_clock::now();
  bool isStale = true;
  for (int step = 0; step < steps; step++) {
    if (isStale) listPairs();
    for (Ball &p : balls) {
      Ball wall{};
      p.fx = -drag * p.vx, p.fy = -drag * p.vy;
      if (p.x + p.radius > wallX) collide(p, wall, 1, 0, p.x + p.radius - wallX, p.radius, modulus, p.mass);
    }
    for (auto [i, j] : pairs) {
      Ball &a = balls[i], &b = balls[j];
      double dx = b.x - a.x, dy = b.y - a.y, reach = a.radius + b.radius, squared = dx * dx + dy * dy;
      if (squared >= reach * reach) continue;
      double r = std::sqrt(squared), mass = a.mass * b.mass / (a.mass + b.mass);
      collide(a, b, dx / r, dy / r, std::max(reach - r, 0.0), a.radius * b.radius / reach, modulus / 2, mass);
    }
    for (Bond &bond : bonds) {
      Ball &a = balls[bond.a], &b = balls[bond.b];
      double dx = b.x - a.x, dy = b.y - a.y, length = std::sqrt(dx * dx + dy * dy), perLength = 1 / length;
      if (length >= (1 + breakStrain) * bond.rest) bond.isWhole = false;
      if (!bond.isWhole) continue;
      double rate = ((b.vx - a.vx) * dx + (b.vy - a.vy) * dy) * perLength;
      double pull = (stiffness * (length - bond.rest) + dashpot * rate) * perLength;
      a.fx += pull * dx, a.fy += pull * dy, b.fx -= pull * dx, b.fy -= pull * dy;
    }
    for (int k = 0; k < ringCount; k++) {
      Ball &before = balls[ring[k ? k - 1 : ringCount - 1]], &after = balls[ring[k + 1 < ringCount ? k + 1 : 0]];
      double tx = after.x - before.x, ty = after.y - before.y, scale = pressure / std::sqrt(tx * tx + ty * ty);
      balls[ring[k]].fx += scale * ty, balls[ring[k]].fy -= scale * tx;
    }
    isStale = false;
    for (Ball &p : balls) {
      double scale = dt / p.mass;
      p.vx += scale * p.fx, p.vy += scale * p.fy, p.x += dt * p.vx, p.y += dt * p.vy;
      double dx = p.x - p.anchorX, dy = p.y - p.anchorY;
      isStale |= dx * dx + dy * dy > SKIN * SKIN * p.radius * p.radius;
    }
  }
  std::printf("%.6f", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  for (Ball &p : balls) std::printf(" %.17g %.17g", p.x, p.y);
}
