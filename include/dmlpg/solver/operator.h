#pragma once

#include <deal.II/lac/trilinos_vector.h>

#include <memory>

namespace dmlpg
{
namespace internal
{
struct OperatorParts;
}

/** Values or forces at the nodes of a Space: component c of node i is entry i × n_components + c. Each rank
 * owns a range. */
using NodalVector = dealii::TrilinosWrappers::MPI::Vector;

/** A part of an Operator that is not assembled. All ranks call it together. */
class Correction
{
public:
  virtual ~Correction() = default;

  /** result += C x */
  virtual void vmult_add(NodalVector &result, const NodalVector &x) const = 0;
};

/**
 * A linear map from nodal values to nodal forces, without supports: a sparse matrix, plus any corrections. It
 * carries a symmetric matrix of elements that is near it, with which an Inverse preconditions.
 * Space::assemble() makes one.
 *
 * Copies share their data. All ranks call the products and sums together.
 */
class Operator
{
public:
  /** For dmlpg itself. */
  explicit Operator(internal::OperatorParts parts);
  const internal::OperatorParts &parts() const { return *data; }

  /** The number of rows and of columns, over all ranks. */
  std::size_t size() const;

  /** Throws an InputError for a vector of another size. */
  void vmult(NodalVector &result, const NodalVector &x) const;
  NodalVector operator*(const NodalVector &x) const;

  Operator corrected_by(std::shared_ptr<const Correction> correction) const;

private:
  std::shared_ptr<const internal::OperatorParts> data;
};

/** A sum assembles a new matrix, so make it once and keep it. */
Operator operator+(const Operator &first, const Operator &second);
Operator operator-(const Operator &first, const Operator &second);
Operator operator*(double factor, const Operator &matrix);
} // namespace dmlpg
