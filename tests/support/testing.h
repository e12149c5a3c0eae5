#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/values.h"

namespace rootwalk::test {

using dns::Rcode;
using dns::Type;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;
using testing::StartsWith;
using testing::UnorderedElementsAre;

}  // namespace rootwalk::test
