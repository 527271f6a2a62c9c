#!/bin/sh
# Prints the header's constants, types and functions, one to a line, without parameter names.
# A release's baseline is this output.
set -eu
header() {
    grep -v '^#include\|KEYRR_VERSION' include/keyrr.h | ${CC:-cc} -E -P -dD -x c -
}
{
    header | grep '^#define KEYRR_'
    header | grep -v '^#' | tr '\n' ' ' | tr -s ' ' |
        sed -E -e 's/; (typedef|(const )?[a-z0-9_]+ \*?keyrr_[a-z0-9_]+\()/;\n\1/g' |
        sed -E -e 's/([a-z] \**)[a-z_]+([,)])/\1\2/g' -e 's/ ([,)])/\1/g' -e 's/^ | $//g'
    echo
} | LC_ALL=C sort
