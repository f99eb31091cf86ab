// The shortest simple path that differs enough from some others: the core of FindKSPD (Liu, Jin,
// Yang and Zhou, "Finding Top-k Shortest Paths with Diversity").
//
// In a city, millions of shorter paths come before it, so they cannot be listed. Under a limit on
// the length, each overlap has a cap. A label holds a way's length and its overlaps, and goes if
// another is as good in all, or if no way on can keep within the limit and the caps. The limit
// rises until a path is found.
//
// A longer path may share more, so a way that is beaten can yet lead to the answer. Those few are
// then listed, with the labels as exact bounds.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

constexpr size_t kMaxOthers = 16;

// It is known to be at least `least` long. Nothing if none is at most `longest`.
std::optional<Path> shortest_dissimilar(SimplePaths& paths, const Wanted& wanted, Span<Path> others,
                                        Distance least, Distance longest);

}  // namespace byway
