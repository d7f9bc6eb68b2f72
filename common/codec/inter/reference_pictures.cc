#include "common/codec/inter/reference_pictures.h"

#include <utility>

namespace airpane::codec {

ReferencePictures::ReferencePictures(MbGrid grid)
    : pictures_{Planes(grid), Planes(grid)}, stored_(grid), outdated_(grid) {}

void ReferencePictures::store(MbPosition at, const MbSamples& mb) {
  Planes& open = pictures_[open_];
  open.store(at, mb);
  stored_.add(at.row * open.grid().columns + at.column);
}

void ReferencePictures::restore(MbPosition at, const MbSamples& mb) {
  Planes& finished = pictures_[1 - open_];
  finished.store(at, mb);
  outdated_.add(at.row * finished.grid().columns + at.column);
}

void ReferencePictures::finish_picture() {
  stored_.for_each_run([this](MbRange mbs) { outdated_.remove(mbs); });
  outdated_.for_each_run([this](MbRange mbs) { pictures_[open_].copy_from(reference(), mbs); });
  std::swap(stored_, outdated_);
  stored_.clear();
  open_ = 1 - open_;
}

}  // namespace airpane::codec
