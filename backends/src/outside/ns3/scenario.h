// Reads the scenario's files from the current folder.
#pragma once

#include <charconv>
#include <cstdint>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <vector>

// A CSV file of whole numbers, read a row at a time.
class Rows {
  public:
    explicit Rows(const char* name) : file(name) { std::getline(file, line); }

    bool Next() {
        cells.clear();
        if (!std::getline(file, line)) return false;
        const char* end = line.data() + line.size();
        for (const char* at = line.data(); at < end; ++at) {
            at = std::from_chars(at, end, cells.emplace_back()).ptr;
        }
        return true;
    }

    std::vector<uint64_t> cells;

  private:
    std::ifstream file;
    std::string line;
};

// scenario.json, which has a key on each line.
class Facts {
  public:
    Facts() {
        std::ifstream file("scenario.json");
        for (std::string line; std::getline(file, line);) {
            const size_t open = line.find('"');
            const size_t close = line.find("\": ");
            if (close == std::string::npos) continue;
            values[line.substr(open + 1, close - open - 1)] = line.substr(close + 3);
        }
    }

    uint64_t Whole(const char* key) const { return std::stoull(values.at(key)); }
    bool Flag(const char* key) const { return values.at(key).starts_with("true"); }

    // A size that may be null or absent, and then is no limit.
    uint64_t Limit(const char* key) const {
        return values.contains(key) && !values.at(key).starts_with("null") ? Whole(key) : UINT64_MAX;
    }

  private:
    std::map<std::string, std::string> values;
};
