import pytest

from dut.program.translate import functions, included, translate


@pytest.mark.parametrize(
    "text",
    [
        '// while (1) f();\nconst char *s = "for (;;) {";\n/* void f() { */',
        "void f() { for (int x : list) g(x); while (char c = *p++) g(c); }",
        "struct A { int f; }; void f(A a) {}",
        "static void f(int a = 1); void f(int a) {}",
    ],
)
def test_what_needs_nothing_is_left_alone(text):
    assert translate([text], declare=True) == [text]


def test_a_declaration_comes_after_the_types_that_it_needs():
    text = "void a() {}\nstruct S {int x;} s;\nvoid b() { c(s); }\nS *\nc(S v)\n{ return 0; }"
    [result] = translate([text], declare=True)
    assert result == text.replace("void b", "S * c(S v); void b")


def test_definitions_and_includes_are_found_in_code_only():
    text = "#include <a.h>\n/*\n#include <b.h>\n*/ char c = '{'; int f(); ISR(V) {} int *g(int) {}"
    assert (included(text), functions(text)) == (["a.h"], {"g"})
