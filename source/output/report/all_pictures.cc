#include "output/report/all_pictures.h"

#include "output/answer.h"
#include "output/report/pictures.h"

namespace dmlpg::internal
{
template <int dim>
Pictures draw_pictures(const Results &results, const Problem<dim> &model,
                       const std::vector<EvaluatedRun<dim>> &runs, const Probes<dim> &probes)
{
  AssertDimension(runs.size(), results.finest().size());
  const std::size_t best = most_trusted(results);
  Pictures pictures{.model = draw_model(model, probes.materials(), probes.points()),
                    .modes = draw_modes(*runs[best].solved, ModeKind::vibration)};
  for (std::size_t k = 0; k <= runs[0].further_frames.size(); ++k)
  {
    DrawnRuns<dim> frame;
    for (const EvaluatedRun<dim> &run : runs)
      frame.push_back(k == 0 ? &run : &run.further_frames.at(k - 1));
    std::ranges::move(draw_modes(*frame[best]->solved, ModeKind::buckling),
                      std::back_inserter(pictures.buckling_modes));
    if (results.is_at_rest && k == 0)
    {
      pictures.answers.emplace_back();
      continue;
    }

    const bool is_unknown = k < results.unknowns.size();
    (is_unknown && k > 0 ? pictures.fields : pictures.answers)
        .push_back(draw_answer(frame, k > 0 && !is_unknown));
    if (k > 0 && !is_unknown)
      continue;
    FieldPictures drawn = draw_fields(frame, best, results.is_adaptive() && k == 0);
    std::ranges::move(drawn.fields, std::back_inserter(pictures.fields));
    std::ranges::move(drawn.errors, std::back_inserter(pictures.errors));
  }
  return pictures;
}

template Pictures draw_pictures(const Results &, const Problem<2> &, const std::vector<EvaluatedRun<2>> &,
                                const Probes<2> &);
template Pictures draw_pictures(const Results &, const Problem<3> &, const std::vector<EvaluatedRun<3>> &,
                                const Probes<3> &);
} // namespace dmlpg::internal
