// Chooses how to code each MB of a stream with motion, and keeps the references that it needs.
//   exact copy? -> else a searched vector and a residual, if the search is on -> else intra
// The rules and their measurements: docs/motion.md.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "common/codec/encoder/row_encoder.h"
#include "common/codec/motion/exact_matcher.h"
#include "sender/coding/mb_ledger.h"
#include "sender/coding/picture_search.h"
#include "sender/coding/reference_map.h"
#include "sender/coding/text_map.h"

namespace airpane::sender {

// The search takes about three times as long as intra coding. So `auto` starts it only when the link
// forces this quantiser (about 35 dB).
inline constexpr codec::Qp kSearchFromQp{34};

struct CodedMb {
  bool exact = false;
  std::optional<codec::MotionVector> vector;  // nothing: intra
  std::optional<Instant> still_since;         // for content that has only moved
};

class MotionCoder {
 public:
  // Whether intra coding of these MBs would have taken no more than the picture did.
  using IntraTrial = std::function<bool(std::span<const int> mbs, codec::Qp qp)>;

  MotionCoder(Size size, CodingMode mode);

  void set_effort(codec::SearchEffort effort);
  bool wants_search() const { return search_pays_; }
  bool searching() const { return search_pays_ && effort_.range > 0 && !intra_only_; }
  // Each new source picture.
  void count_frame() {
    ++frames_;
    fresh_ = true;
  }

  // Call before a picture's first trial or MB, and again after mark_unknown() or set_effort().
  void analyse(ImageView pixels, std::span<const int> dirty, TextMap& text, WorkerPool& pool);
  bool try_intra_only();
  bool has_copy(int mb) const { return copied_.contains(mb); }
  bool is_all_intra(codec::MbRange mbs) const {
    return !searching() && copied_.first_member(mbs.first, mbs.end()) == mbs.end();
  }

  // Writes what code() would, and changes nothing.
  void try_mb(codec::RowEncoder& encoder, codec::MbPosition at, codec::Qp qp) const;
  // Threads may code different rows at once. `qp` is for a dirty MB; nothing refines a lossy one.
  // A copy of lossy content that has been still since `refine_still_since` is refined too.
  CodedMb code(codec::RowEncoder& encoder, codec::MbPosition at, std::optional<codec::Qp> qp,
               std::optional<Instant> refine_still_since);

  // Before finish_picture(), with all that the picture coded.
  void commit(codec::MbRange mbs, const MbLedger& ledger);
  MotionTally finish_picture(const IntraTrial& intra_fits);
  // The receiver may hold anything in this MB of the last finished picture.
  void mark_unknown(int mb);

 private:
  struct Plan {
    std::optional<codec::MotionVector> vector;
    std::optional<codec::Qp> qp;  // nothing: a copy
    Reference reference;
  };
  // Each on its own cache line.
  struct alignas(64) RowTally {
    MotionTally motion;
    int64_t coded_mbs = 0;  // dirty, and not copied
    int64_t qp_sum = 0;
  };

  Plan plan(const codec::RowEncoder& encoder, codec::MbPosition at, codec::Qp qp,
            codec::MbSamples& prediction, MotionTally& tally) const;
  void find_edges(TextMap& text);
  bool borders_on_exact_copy(codec::MbPosition at) const;
  codec::MbOutcome write(codec::RowEncoder& encoder, codec::MbPosition at, const Plan& plan,
                         const codec::MbSamples& prediction, codec::MbSamples* decoded) const;
  bool worth_keeping(int mb, const MbLedger& ledger) const;
  void decide_on_search(const RowTally& total, const IntraTrial& intra_fits);
  int index_of(codec::MbPosition at) const { return at.row * grid_.columns + at.column; }

  codec::MbGrid grid_;
  CodingMode mode_;
  codec::SearchEffort effort_;
  bool search_pays_;
  int64_t frames_ = 0;
  codec::ExactMatcher matcher_;
  ReferenceMap references_;
  std::optional<PictureSearch> search_;  // made when it is first needed, as it holds two pictures

  // Of the open picture.
  ImageView pixels_;
  bool intra_only_ = false;
  bool fresh_ = false;
  bool scene_moves_ = false;
  bool stays_exact_ = false;  // what moves is exact, and should remain so
  std::vector<int> uncopied_;
  codec::MbSet copied_;
  std::vector<codec::Qp> lossless_until_;  // for each uncopied MB, if `stays_exact_`
  codec::MbSet reconstructed_;
  codec::MbSet kept_;
  std::vector<Reference> copy_origins_;
  std::vector<RowTally> tallies_;
};

}  // namespace airpane::sender
