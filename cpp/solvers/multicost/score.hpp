// A score: a small stack program over the totals of a path, which the parser has shown to be
// monotone.
#pragma once

#include <array>
#include <vector>

#include "partition/totals.hpp"

namespace byway {

using Figures = std::array<double, kMaxCosts>;

// What the parser has shown of a score's shape.
enum class Curvature { kAny, kConvex, kLinear };

class Score {
 public:
  static constexpr size_t kMaxDepth = 128;

  enum class Operation {
    kNumber,
    kCost,
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kPower,
    kMax,
    kMin,
    kSqrt,
    kExp
  };

  // Each operation with its operand: the number, or the index of the cost.
  using Program = std::vector<std::pair<Operation, double>>;

  Score(Program program, Curvature curvature);

  // A part that overflows stops at the largest double. That is its value at some lower totals, so
  // the result is still a true lower bound.
  double operator()(const Figures& totals) const;

  // Whether overflow has left the result as it should be.
  bool is_exact_at(const Figures& totals) const;

  // Where the score has a kink, one of its slopes.
  Figures gradient(const Figures& totals) const;

  const Curvature curvature;

 private:
  template <class Number, class Leaf, class Limit>
  Number evaluate(Leaf&& cost, Limit&& limit) const;

  Program program_;
};

}  // namespace byway
