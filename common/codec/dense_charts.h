#pragma once

#include "common/codec/dense_shape.h"

namespace sightline {

/// Floods the coded `shape` chart by chart, with a `source` to write or with null to read. The
/// result has all but a mesh and an origin.
DenseMesh code_dense_charts(RangeCoder& coder, const CodedShape& shape, const DenseMesh* source);

}  // namespace sightline
