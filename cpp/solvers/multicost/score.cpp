#include "solvers/multicost/score.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>

namespace byway {
namespace {

// A value with its slope along one cost.
struct Dual {
  double value, slope = 0;

  bool operator<(Dual b) const { return value < b.value; }
  Dual operator+(Dual b) const { return {value + b.value, slope + b.slope}; }
  Dual operator-(Dual b) const { return {value - b.value, slope - b.slope}; }
  Dual operator*(Dual b) const { return {value * b.value, slope * b.value + value * b.slope}; }
  Dual operator/(Dual b) const {
    return {value / b.value, (slope - value / b.value * b.slope) / b.value};
  }
};

double power(double a, double b) {
  if (b == 2) return a * a;
  return b == 0.5 ? std::sqrt(a) : std::pow(a, b);
}
double exponential(double a) { return std::exp(a); }

Dual power(Dual a, Dual b) {
  const double value = power(a.value, b.value);
  return {value, (a.slope ? a.slope * b.value * std::pow(a.value, b.value - 1) : 0) +
                     (b.slope ? b.slope * value * std::log(a.value) : 0)};
}
Dual exponential(Dual a) { return {std::exp(a.value), a.slope * std::exp(a.value)}; }

// How many more numbers are on the stack after it.
int growth_of(Score::Operation operation) {
  using enum Score::Operation;
  if (operation == kNumber || operation == kCost) return 1;
  return operation == kSqrt || operation == kExp ? 0 : -1;
}

}  // namespace

Score::Score(Program program, Curvature shape) : curvature(shape), program_(std::move(program)) {
  int depth = 0;
  bool is_valid = true;
  for (const auto& [operation, operand] : program_) {
    depth += growth_of(operation);
    is_valid &= depth > 0 && depth <= int(kMaxDepth) && operation >= Operation::kNumber &&
                operation <= Operation::kExp &&
                (operation != Operation::kCost || (operand >= 0 && operand < kMaxCosts));
  }
  if (!is_valid || depth != 1) throw std::invalid_argument("the score's program is malformed");
}

template <class Number, class Leaf, class Limit>
Number Score::evaluate(Leaf&& cost, Limit&& limit) const {
  std::array<Number, kMaxDepth> below;
  size_t depth = 0;
  Number top{0};
  for (const auto& [operation, operand] : program_) {
    switch (operation) {
      case Operation::kNumber: below[depth++] = std::exchange(top, Number{operand}); continue;
      case Operation::kCost: below[depth++] = std::exchange(top, cost(size_t(operand))); continue;
      case Operation::kAdd: top = below[--depth] + top; break;
      case Operation::kSubtract: top = below[--depth] - top; break;
      case Operation::kMultiply: top = below[--depth] * top; break;
      case Operation::kDivide: top = below[--depth] / top; break;
      case Operation::kPower: top = power(below[--depth], top); break;
      case Operation::kMax: top = std::max(below[--depth], top); break;
      case Operation::kMin: top = std::min(below[--depth], top); break;
      case Operation::kSqrt: top = power(top, Number{0.5}); break;
      case Operation::kExp: top = exponential(top); break;
    }
    top = limit(top);
  }
  assert(depth == 1);
  return top;
}

double Score::operator()(const Figures& totals) const {
  return evaluate<double>([&](size_t cost) { return totals[cost]; },
                          [](double value) { return std::clamp(value, -DBL_MAX, DBL_MAX); });
}

// Left to run to infinity, overflow gives an upper bound instead.
bool Score::is_exact_at(const Figures& totals) const {
  return (*this)(totals) ==
         evaluate<double>([&](size_t cost) { return totals[cost]; }, std::identity());
}

Figures Score::gradient(const Figures& totals) const {
  Figures slopes;
  for (size_t along = 0; along < kMaxCosts; ++along) {
    const auto leaf = [&](size_t cost) { return Dual{totals[cost], double(cost == along)}; };
    slopes[along] = evaluate<Dual>(leaf, std::identity()).slope;
  }
  return slopes;
}

}  // namespace byway
