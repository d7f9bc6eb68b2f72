#include "tools/lab/emulator/text_file.h"

#include <fcntl.h>
#include <iconv.h>

#include <array>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"

namespace airpane::lab {
namespace {

using namespace std::string_view_literals;

// With no mark, the zero bytes of the first character tell: it is ASCII in every file that we read.
const char* wide_encoding(std::string_view content) {
  if (content.size() < 4) return nullptr;
  if (content.starts_with("\0\0"sv)) return "UTF-32BE";
  if (content.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (content.starts_with("\xfe\xff") || content[0] == '\0') return "UTF-16BE";
  if (content.starts_with("\xff\xfe") || content[1] == '\0') return "UTF-16LE";
  return nullptr;
}

// What cannot be converted is kept as it is, so that the reader names the line.
std::string converted(std::string content, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return content;
  std::string result(content.size() * 2, '\0');
  char* in = content.data();
  char* out = result.data();
  size_t in_left = content.size();
  size_t out_left = result.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  result.resize(result.size() - out_left);
  return result.append(in, in_left);
}

}  // namespace

std::string read_whole_file(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) throw Failure("cannot open {}: {}", path, errno_text());
  std::string content;
  std::array<char, 1 << 16> block{};
  while (content.size() <= kLargestFileMebibytes << 20) {
    const ssize_t count = read(file.get(), block.data(), block.size());
    if (count == 0) return content;
    if (count > 0) content.append(block.data(), static_cast<size_t>(count));
    if (count < 0 && errno != EINTR) throw Failure("cannot read {}: {}", path, errno_text());
  }
  throw Failure("cannot read {}: it is larger than {} MiB", path, kLargestFileMebibytes);
}

std::string to_utf8(std::string content) {
  if (const char* encoding = wide_encoding(content)) content = converted(std::move(content), encoding);
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  size_t start = 0;
  while (std::string_view(content).substr(start).starts_with(kMark)) start += kMark.size();
  content.erase(0, start);
  return content;
}

std::vector<TextLine> split_lines(std::string_view text) {
  std::vector<TextLine> lines;
  for (size_t number = 1; !text.empty(); ++number) {
    size_t end = 0;
    while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
    if (const std::string_view line = trimmed(text.substr(0, end)); !line.empty())
      lines.push_back({number, line, static_cast<size_t>(line.data() - text.data())});
    text.remove_prefix(std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1)));
  }
  return lines;
}

std::string_view trimmed(std::string_view text) {
  // The last three: DOS's end of file, the no-break space, and a byte-order mark of a joined file.
  constexpr std::array kBlanks{" "sv, "\t"sv, "\f"sv, "\x1a"sv, "\xc2\xa0"sv, "\xef\xbb\xbf"sv};
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : kBlanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

}  // namespace airpane::lab
