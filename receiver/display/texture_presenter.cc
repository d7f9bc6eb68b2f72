#include "receiver/display/texture_presenter.h"

#include <SDL.h>

#include <filesystem>
#include <string_view>
#include <vector>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "receiver/display/native_display.h"

namespace airpane::receiver {
namespace {

SDL_Rect to_sdl(Rect area) { return {area.x, area.y, area.width, area.height}; }

// SDL calls every OpenGL renderer accelerated, Mesa's software ones too.
bool runs_on_gpu(SDL_Renderer* renderer) {
  SDL_RendererInfo info{};
  if (SDL_GetRendererInfo(renderer, &info) != 0 || (info.flags & SDL_RENDERER_SOFTWARE) != 0) return false;
  if (!std::string_view(info.name).starts_with("opengl")) return true;
  constexpr unsigned kGlRenderer = 0x1f01;
  const auto get_string = reinterpret_cast<const char* (*)(unsigned)>(SDL_GL_GetProcAddress("glGetString"));
  const char* name = get_string != nullptr ? get_string(kGlRenderer) : nullptr;
  if (name == nullptr) return false;
  logging::debug("the OpenGL renderer is {}", name);
  for (const char* software : {"llvmpipe", "softpipe", "Software Rasterizer"}) {
    if (std::string_view(name).find(software) != std::string_view::npos) return false;
  }
  return true;
}

// The sizes that a picture passes through, so that the GPU's bilinear filter comes close to scaling
// by area: halves when shrinking, and a whole multiple, with repeated pixels, when enlarging.
std::vector<Size> scaling_steps(Size from, Size to) {
  std::vector<Size> steps;
  while (from.width > 2 * to.width) {
    from = {(from.width + 1) / 2, (from.height + 1) / 2};
    steps.push_back(from);
  }
  if (to.width > from.width) {
    const int factor = (to.width + from.width - 1) / from.width;
    steps.push_back({from.width * factor, from.height * factor});
  }
  return steps;
}

// A desktop shows our newest picture at its next refresh. On the bare console SDL would instead flip pages
// in mid-scan, which garbles the picture on some boards.
bool always_needs_vsync() { return SDL_strcasecmp(SDL_GetCurrentVideoDriver(), "kmsdrm") == 0; }

class TexturePresenter : public Presenter {
 public:
  explicit TexturePresenter(SDL_Renderer* renderer) : renderer_(renderer) {}
  ~TexturePresenter() override {
    if (!x_server_was_lost()) SDL_DestroyRenderer(renderer_);  // with its textures
  }

  Size window_size() const override {
    Size size;
    SDL_GetRendererOutputSize(renderer_, &size.width, &size.height);
    return size;
  }

  MutableImageView make_canvas(Size size) override {
    canvas_ = Image(size);
    return canvas_.mutable_view();
  }

  // Without a GPU, SDL would imitate it by sleeping, in step with nothing.
  void set_vsync(bool wanted) override {
    if (!always_needs_vsync() && runs_on_gpu(renderer_)) SDL_RenderSetVSync(renderer_, wanted ? 1 : 0);
  }

  void present(const Scene& scene) override {
    SDL_Texture* picture = scene.placement.empty() ? nullptr : prepare_picture(scene);
    SDL_SetRenderDrawColor(renderer_, 0, 0, 0, SDL_ALPHA_OPAQUE);
    SDL_RenderClear(renderer_);
    if (picture != nullptr) draw(picture, scene.placement);
    layers_.resize(scene.layers.size());
    for (size_t i = 0; i < layers_.size(); ++i) draw_layer(scene.layers[i], layers_[i]);
    SDL_RenderPresent(renderer_);
  }

 private:
  struct Texture {
    SDL_Texture* handle = nullptr;
    Size size;
  };

  // Returns true if the texture is new, and so blank.
  bool resize(Texture& texture, Size size, uint32_t format, SDL_TextureAccess access) {
    if (texture.size == size) return false;
    if (texture.handle != nullptr) SDL_DestroyTexture(texture.handle);
    texture = {SDL_CreateTexture(renderer_, format, access, size.width, size.height), size};
    if (texture.handle == nullptr) {
      throw Failure("cannot draw {}x{} pixels: {}; try --renderer cpu", size.width, size.height,
                    SDL_GetError());
    }
    return true;
  }

  static void upload(const Texture& texture, ImageView pixels, Rect area) {
    const SDL_Rect part = to_sdl(area);
    SDL_UpdateTexture(texture.handle, &part, pixels.crop(area).pixels,
                      static_cast<int>(pixels.stride) * static_cast<int>(sizeof(Pixel)));
  }

  void draw(SDL_Texture* texture, Rect area) {
    const SDL_Rect place = to_sdl(area);
    SDL_RenderCopy(renderer_, texture, nullptr, &place);
  }

  // Returns the texture to draw at the picture's place.
  SDL_Texture* prepare_picture(const Scene& scene) {
    const Rect all = Rect::of(scene.picture.size);
    const bool blank = resize(picture_, all.size(), SDL_PIXELFORMAT_XRGB8888, SDL_TEXTUREACCESS_STREAMING);
    for (const Rect area : blank || scene.whole ? std::span(&all, 1) : scene.changed) {
      upload(picture_, scene.picture, area);
    }
    const std::vector<Size> sizes = scaling_steps(all.size(), scene.placement.size());
    steps_.resize(std::max(steps_.size(), sizes.size()));
    Texture current = picture_;
    for (size_t i = 0; i < sizes.size(); ++i) {
      resize(steps_[i], sizes[i], SDL_PIXELFORMAT_XRGB8888, SDL_TEXTUREACCESS_TARGET);
      const bool enlarging = sizes[i].width > current.size.width;
      SDL_SetTextureScaleMode(current.handle, enlarging ? SDL_ScaleModeNearest : SDL_ScaleModeLinear);
      SDL_SetRenderTarget(renderer_, steps_[i].handle);
      draw(current.handle, Rect::of(sizes[i]));
      SDL_SetRenderTarget(renderer_, nullptr);
      current = steps_[i];
    }
    const bool same_size = current.size == scene.placement.size();
    SDL_SetTextureScaleMode(current.handle, same_size ? SDL_ScaleModeNearest : SDL_ScaleModeLinear);
    return current.handle;
  }

  void draw_layer(const Layer& layer, Texture& texture) {
    if (layer.area.empty()) return;
    const bool blank =
        resize(texture, layer.area.size(), SDL_PIXELFORMAT_ARGB8888, SDL_TEXTUREACCESS_STREAMING);
    if (blank || layer.repainted) upload(texture, layer.pixels.view(), Rect::of(texture.size));
    SDL_SetTextureBlendMode(texture.handle, SDL_BLENDMODE_BLEND);
    draw(texture.handle, layer.area);
  }

  SDL_Renderer* renderer_;
  Image canvas_;
  Texture picture_;
  std::vector<Texture> steps_;
  std::vector<Texture> layers_;
};

}  // namespace

bool may_have_gpu() {
  std::error_code ignored;
  return std::filesystem::exists("/dev/dri", ignored) || std::filesystem::exists("/dev/nvidiactl", ignored);
}

std::unique_ptr<Presenter> make_texture_presenter(SDL_Window* window, bool only_on_gpu) {
  SDL_Renderer* renderer = SDL_CreateRenderer(
      window, -1, SDL_RENDERER_TARGETTEXTURE | (always_needs_vsync() ? SDL_RENDERER_PRESENTVSYNC : 0));
  if (renderer == nullptr) {
    if (only_on_gpu) return nullptr;
    throw Failure("cannot draw in the window: {}; --headless runs without one", SDL_GetError());
  }
  auto presenter = std::make_unique<TexturePresenter>(renderer);
  if (only_on_gpu && !runs_on_gpu(renderer)) return nullptr;
  return presenter;
}

}  // namespace airpane::receiver
