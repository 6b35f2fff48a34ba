// Numbers the functions that events call.
//
// An event's type tells only the class and the arguments of its function. The function's address is
// a private field, whose place is found by making an event of our own and looking for it there.
#pragma once

#include "recording.h"

#include <ns3/event-impl.h>
#include <ns3/make-event.h>

#include <cxxabi.h>
#include <dlfcn.h>
#include <link.h>

#include <cstdlib>
#include <typeinfo>
#include <unordered_map>

namespace simbench {

class Handlers {
  public:
    uint32_t Of(const ns3::EventImpl* event, Recording& recording) {
        const std::type_info& type = typeid(*event);
        Kind& kind = kinds[&type];
        if (kind.place == Place::NotYetKnown) kind.place = PlaceFor(type.name());
        uintptr_t function = FunctionAt(kind.place, event);
        if (kind.numbers.size() >= kMostOfAKind && !kind.numbers.count(function)) function = 0;
        const auto [entry, isNew] = kind.numbers.try_emplace(function, count);
        if (isNew) {
            ++count;
            Describe(function, type, recording);
        }
        return entry->second;
    }

  private:
    enum class Place { NotYetKnown, Hidden, First, Second, BehindTheFirst };

    struct Kind {
        Place place = Place::NotYetKnown;
        std::unordered_map<uintptr_t, uint32_t> numbers;
    };

    // More than this, and the field is not a function's address after all.
    static constexpr size_t kMostOfAKind = 64;

    struct Sample {
        void Method() {}
        static void Function(int) {}
    };

    static uintptr_t WordAt(const void* address, size_t offset) {
        uintptr_t word;
        std::memcpy(&word, static_cast<const char*>(address) + offset, sizeof word);
        return word;
    }

    static uintptr_t FunctionAt(Place place, const ns3::EventImpl* event) {
        constexpr size_t fields = sizeof(ns3::EventImpl);
        switch (place) {
        case Place::First:
            return WordAt(event, fields);
        case Place::Second:
            return WordAt(event, fields + sizeof(void*));
        case Place::BehindTheFirst:
            return WordAt(reinterpret_cast<const void*>(WordAt(event, fields)), 0);
        default:
            return 0;
        }
    }

    static Place PlaceFor(const std::string& type) {
        static const Place ofMethods = FindMethods();
        static const Place ofFunctions = FindFunctions();
        if (type.find("EventMemberImpl") != std::string::npos) return ofMethods;
        if (type.find("EventFunctionImpl") != std::string::npos) return ofFunctions;
        return Place::Hidden;
    }

    // Up to ns-3.41 a method follows its object. Since then both are bound in a std::function.
    static Place FindMethods() {
        Sample sample;
        const auto method = &Sample::Method;
        ns3::EventImpl* event = ns3::MakeEvent(method, &sample);
        const uintptr_t address = WordAt(&method, 0);
        Place place = Place::Hidden;
        if (FunctionAt(Place::Second, event) == address) {
            place = Place::Second;
        } else if (IsMapped(FunctionAt(Place::First, event)) && FunctionAt(Place::BehindTheFirst, event) == address) {
            place = Place::BehindTheFirst;
        }
        event->Unref();
        return place;
    }

    static Place FindFunctions() {
        ns3::EventImpl* event = ns3::MakeEvent(&Sample::Function, 0);
        const bool isFirst = FunctionAt(Place::First, event) == reinterpret_cast<uintptr_t>(&Sample::Function);
        event->Unref();
        return isFirst ? Place::First : Place::Hidden;
    }

    static bool IsMapped(uintptr_t address) {
        const uintptr_t page = sysconf(_SC_PAGESIZE);
        return msync(reinterpret_cast<void*>(address / page * page), page, MS_ASYNC) == 0;
    }

    static std::string Demangled(const char* name) {
        char* plain = abi::__cxa_demangle(name, nullptr, nullptr, nullptr);
        const std::string text = plain ? plain : name;
        std::free(plain);
        return text;
    }

    static void Describe(uintptr_t function, const std::type_info& type, Recording& recording) {
        const void* address = reinterpret_cast<const void*>(function);
        Dl_info found;
        link_map* object = nullptr;
        std::string file;
        std::string symbol;
        if (dladdr1(address, &found, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP)) {
            function -= object->l_addr;
            // The program itself has no name there.
            char* path = realpath(*object->l_name ? object->l_name : "/proc/self/exe", nullptr);
            file = path ? path : "";
            std::free(path);
            if (found.dli_saddr == address) symbol = Demangled(found.dli_sname);
        }
        recording.Write(Tag::Handler, function, file, symbol, Demangled(type.name()));
    }

    std::unordered_map<const std::type_info*, Kind> kinds;
    uint32_t count = 0;
};

}  // namespace simbench
