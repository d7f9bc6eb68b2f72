#include "sender/source/wayland/gpu_reader.h"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <GLES2/gl2ext.h>
#include <drm_fourcc.h>

#include <filesystem>
#include <string>

#include "common/base/log.h"

namespace airpane::sender::wayland {
namespace {

// PipeWire names a format by the order of its bytes, and DRM by that of a little-endian word's bits.
constexpr std::array<std::pair<spa_video_format, EGLint>, 4> kDrmFormats = {
    {{SPA_VIDEO_FORMAT_BGRx, DRM_FORMAT_XRGB8888},
     {SPA_VIDEO_FORMAT_BGRA, DRM_FORMAT_ARGB8888},
     {SPA_VIDEO_FORMAT_RGBx, DRM_FORMAT_XBGR8888},
     {SPA_VIDEO_FORMAT_RGBA, DRM_FORMAT_ABGR8888}}};

struct PlaneKeys {
  EGLAttrib fd, offset, pitch, modifier_low, modifier_high;
};

// A compressed buffer has further planes, which tell how the first is packed.
constexpr std::array<PlaneKeys, 4> kPlaneKeys = {
    {{EGL_DMA_BUF_PLANE0_FD_EXT, EGL_DMA_BUF_PLANE0_OFFSET_EXT, EGL_DMA_BUF_PLANE0_PITCH_EXT,
      EGL_DMA_BUF_PLANE0_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE0_MODIFIER_HI_EXT},
     {EGL_DMA_BUF_PLANE1_FD_EXT, EGL_DMA_BUF_PLANE1_OFFSET_EXT, EGL_DMA_BUF_PLANE1_PITCH_EXT,
      EGL_DMA_BUF_PLANE1_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE1_MODIFIER_HI_EXT},
     {EGL_DMA_BUF_PLANE2_FD_EXT, EGL_DMA_BUF_PLANE2_OFFSET_EXT, EGL_DMA_BUF_PLANE2_PITCH_EXT,
      EGL_DMA_BUF_PLANE2_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE2_MODIFIER_HI_EXT},
     {EGL_DMA_BUF_PLANE3_FD_EXT, EGL_DMA_BUF_PLANE3_OFFSET_EXT, EGL_DMA_BUF_PLANE3_PITCH_EXT,
      EGL_DMA_BUF_PLANE3_MODIFIER_LO_EXT, EGL_DMA_BUF_PLANE3_MODIFIER_HI_EXT}}};

bool lists(const char* words, const std::string& word) {
  return words != nullptr && (' ' + std::string(words) + ' ').find(' ' + word + ' ') != std::string::npos;
}

const char* gl_text(GLenum name) { return reinterpret_cast<const char*>(glGetString(name)); }

// Empty if EGL has no way to describe this buffer.
std::vector<EGLAttrib> describe_image(const spa_buffer& buffer, const StreamFormat& format) {
  const auto* drm = std::ranges::find(kDrmFormats, format.pixels, [](auto entry) { return entry.first; });
  if (drm == kDrmFormats.end() || buffer.n_datas > kPlaneKeys.size()) return {};
  std::vector<EGLAttrib> list = {EGL_WIDTH,          format.size.width,        EGL_HEIGHT,
                                 format.size.height, EGL_LINUX_DRM_FOURCC_EXT, drm->second};
  const auto add = [&](EGLAttrib key, auto value) {
    list.insert(list.end(), {key, static_cast<EGLAttrib>(value)});
  };
  for (uint32_t plane = 0; plane < buffer.n_datas; ++plane) {
    const spa_data& data = buffer.datas[plane];
    const PlaneKeys& keys = kPlaneKeys[plane];
    add(keys.fd, data.fd);
    add(keys.offset, data.chunk->offset);
    add(keys.pitch, data.chunk->stride);
    if (format.modifier == DRM_FORMAT_MOD_INVALID) continue;  // the driver knows its own buffer's layout
    add(keys.modifier_low, format.modifier & UINT32_MAX);
    add(keys.modifier_high, format.modifier >> 32);
  }
  list.push_back(EGL_NONE);
  return list;
}

class EglReader final : public GpuReader {
 public:
  explicit EglReader(EGLDisplay display) : display_(display) {}
  ~EglReader() override {
    if (context_ != EGL_NO_CONTEXT) eglDestroyContext(display_, context_);
    eglTerminate(display_);
  }

  bool start(EglDevice device) {
    if (eglInitialize(display_, nullptr, nullptr) == EGL_FALSE ||
        eglBindAPI(EGL_OPENGL_ES_API) == EGL_FALSE ||
        !lists(eglQueryString(display_, EGL_EXTENSIONS), "EGL_EXT_image_dma_buf_import")) {
      return false;
    }
    constexpr std::array<EGLint, 3> kVersion = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    context_ = eglCreateContext(display_, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, kVersion.data());
    return context_ != EGL_NO_CONTEXT && in_context([&] {
             const char* extensions = gl_text(GL_EXTENSIONS);
             reads_bgra_ = lists(extensions, "GL_EXT_read_format_bgra");
             // Software would read a GPU's tiled buffer as rows, and report no error.
             const bool software =
                 lists(gl_text(GL_RENDERER), "llvmpipe") || lists(gl_text(GL_RENDERER), "softpipe");
             return lists(extensions, "GL_OES_EGL_image") && (!software || device == EglDevice::kAny);
           });
  }

  std::vector<GpuFormat> formats() const override {
    std::vector<GpuFormat> formats;
    for (const auto& [pixels, fourcc] : kDrmFormats) {
      formats.push_back({pixels, explicit_modifiers(fourcc)});
      formats.back().modifiers.push_back(DRM_FORMAT_MOD_INVALID);  // all that GNOME 43 offers
    }
    return formats;
  }

  std::optional<PixelRows> read(const spa_buffer& buffer, const StreamFormat& format) override {
    const std::vector<EGLAttrib> description = describe_image(buffer, format);
    if (description.empty()) return std::nullopt;
    bytes_.resize(format.size.area() * sizeof(Pixel));
    const bool done = in_context([&] {
      EGLImage image =
          eglCreateImage(display_, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, nullptr, description.data());
      if (image == EGL_NO_IMAGE) return false;
      const bool copied = read_image(image, format.size);
      eglDestroyImage(display_, image);
      return copied;
    });
    if (!done) return std::nullopt;
    return PixelRows{bytes_, 0, reads_bgra_ ? SPA_VIDEO_FORMAT_BGRx : SPA_VIDEO_FORMAT_RGBx};
  }

 private:
  // The context is let go after each use, as the next may be on another thread.
  template <typename Work>
  bool in_context(const Work& work) {
    if (eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_) == EGL_FALSE) return false;
    const bool done = work();
    eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    return done;
  }

  std::vector<uint64_t> explicit_modifiers(EGLint fourcc) const {
    if (!lists(eglQueryString(display_, EGL_EXTENSIONS), "EGL_EXT_image_dma_buf_import_modifiers")) return {};
    const auto query =
        reinterpret_cast<PFNEGLQUERYDMABUFMODIFIERSEXTPROC>(eglGetProcAddress("eglQueryDmaBufModifiersEXT"));
    constexpr int kMostModifiers = 64;  // drivers have a few dozen at most
    std::array<EGLuint64KHR, kMostModifiers> all{};
    std::array<EGLBoolean, kMostModifiers> only_for_sampling{};
    EGLint count = 0;
    query(display_, fourcc, kMostModifiers, all.data(), only_for_sampling.data(), &count);
    std::vector<uint64_t> readable;
    for (int i = 0; i < std::min(count, kMostModifiers); ++i) {
      if (only_for_sampling[i] == EGL_FALSE) readable.push_back(all[i]);
    }
    return readable;
  }

  bool read_image(EGLImage image, Size size) {
    static const auto kBindImage = reinterpret_cast<PFNGLEGLIMAGETARGETTEXTURE2DOESPROC>(
        eglGetProcAddress("glEGLImageTargetTexture2DOES"));
    GLuint texture = 0;
    GLuint framebuffer = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    kBindImage(GL_TEXTURE_2D, image);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    // A texture's row 0 is the first in memory, so nothing is upside down. This waits for the GPU.
    glReadPixels(0, 0, size.width, size.height, reads_bgra_ ? GL_BGRA_EXT : GL_RGBA, GL_UNSIGNED_BYTE,
                 bytes_.data());
    glDeleteFramebuffers(1, &framebuffer);
    glDeleteTextures(1, &texture);
    return glGetError() == GL_NO_ERROR;
  }

  EGLDisplay display_;
  EGLContext context_ = EGL_NO_CONTEXT;
  bool reads_bgra_ = false;
  std::vector<uint8_t> bytes_;
};

}  // namespace

std::unique_ptr<GpuReader> open_gpu_reader(EglDevice device) {
  // Without a GPU, starting EGL would only load a large renderer in software.
  if (std::error_code ignored;
      device == EglDevice::kCompositorsGpu && !std::filesystem::exists("/dev/dri", ignored)) {
    return nullptr;
  }
  // On the Wayland platform, EGL asks the compositor which GPU it uses.
  const EGLenum platform =
      device == EglDevice::kAny ? EGL_PLATFORM_SURFACELESS_MESA : EGL_PLATFORM_WAYLAND_KHR;
  EGLDisplay display = eglGetPlatformDisplay(platform, nullptr, nullptr);
  auto reader = display != EGL_NO_DISPLAY ? std::make_unique<EglReader>(display) : nullptr;
  if (reader && reader->start(device)) return reader;
  logging::debug("EGL cannot read DMA-BUFs here, so frames come in shared memory");
  return nullptr;
}

}  // namespace airpane::sender::wayland
