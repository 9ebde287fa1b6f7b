#include "solver/matrix_rows.h"
#include "solver/operator_parts.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg
{
namespace internal
{
namespace
{
/** a + b. With a factor of zero, b adds nothing. */
OperatorParts add_parts(const OperatorParts &a, const OperatorParts &b, const double b_factor)
{
  const BlockMatrix elements = weighted_sum(a.factor, a.elements, b_factor, b.elements);
  const bool is_own = a.has_own_matrix() || b.has_own_matrix();
  OperatorParts sum{is_own ? weighted_sum(a.factor, a.matrix, b_factor, b.matrix) : elements, elements};
  sum.fits = a.fits ? a.fits : b.fits;
  for (const auto &[part, factor] : {std::pair(&a, a.factor), std::pair(&b, b_factor)})
  {
    for (const auto &[weight, correction] : part->corrections)
      if (factor != 0)
        sum.corrections.emplace_back(factor * weight, correction);
    if (part->collocation_weights)
    {
      if (!sum.collocation_weights)
        sum.collocation_weights = elements.partition().vector();
      sum.collocation_weights->add(factor, *part->collocation_weights);
    }
  }
  return sum;
}
} // namespace

bool OperatorParts::is_self_adjoint() const
{
  const auto keeps_symmetry = [](const auto &weighted)
  {
    const auto *galerkin = dynamic_cast<const GalerkinCorrection *>(weighted.second.get());
    return galerkin != nullptr && galerkin->is_symmetric();
  };
  return !has_own_matrix() && std::ranges::all_of(corrections, keeps_symmetry);
}

void OperatorParts::vmult(NodalVector &result, const NodalVector &x) const
{
  matrix.vmult(result, x);
  for (const auto &[weight, correction] : corrections)
    if (weight == 1)
      correction->vmult_add(result, x);
    else
    {
      NodalVector term = matrix.partition().vector();
      correction->vmult_add(term, x);
      result.add(weight, term);
    }
  if (factor != 1)
    result *= factor;
}

OperatorParts OperatorParts::expanded() const
{
  return factor == 1 && elements.block_size() == elements.partition().n_components()
             ? *this
             : add_parts(*this, *this, 0);
}

Operator elements_of(const Operator &matrix)
{
  return Operator({matrix.parts().elements, matrix.parts().elements, matrix.parts().factor});
}
} // namespace internal

Operator::Operator(internal::OperatorParts parts)
    : data(std::make_shared<const internal::OperatorParts>(std::move(parts)))
{
}

std::size_t Operator::size() const
{
  return data->matrix.partition().n_unknowns();
}

void Operator::vmult(NodalVector &result, const NodalVector &x) const
{
  const std::size_t n_owned = data->matrix.partition().n_owned_unknowns();
  for (const NodalVector *vector : {&std::as_const(result), &x})
    if (vector->size() != size() || vector->locally_owned_size() != n_owned)
      throw InputError(
          fmt::format("an operator on {} unknowns got a vector with {} entries, or one that is shared among "
                      "the ranks in another way. Copy one of the problem's own vectors.",
                      size(), vector->size()));
  if (&result == &x)
    throw InputError("an operator cannot write its product over its argument. Give it another vector.");
  data->vmult(result, x);
}

NodalVector Operator::operator*(const NodalVector &x) const
{
  NodalVector result = data->matrix.partition().vector();
  vmult(result, x);
  return result;
}

Operator Operator::corrected_by(std::shared_ptr<const Correction> correction) const
{
  if (!correction)
    throw InputError("an operator's correction is null.");
  internal::OperatorParts parts = data->factor == 1 ? *data : data->expanded();
  parts.corrections.emplace_back(1, std::move(correction));
  return Operator(std::move(parts));
}

Operator operator+(const Operator &first, const Operator &second)
{
  if (first.size() != second.size())
    throw InputError("two operators of different problems cannot be added.");
  return Operator(internal::add_parts(first.parts(), second.parts(), second.parts().factor));
}

Operator operator-(const Operator &first, const Operator &second)
{
  return first + -1. * second;
}

Operator operator*(const double factor, const Operator &matrix)
{
  if (!std::isfinite(factor))
    throw InputError("the factor on an operator is not finite.");
  internal::OperatorParts parts = matrix.parts();
  parts.factor *= factor;
  return Operator(std::move(parts));
}
} // namespace dmlpg
