from fuzzyfreight._model.options import OPTIONS, OptionArguments
from fuzzyfreight.v1 import options_pb2


def test_type_checkers_and_the_wire_know_every_option():
    assert set(OPTIONS) == set(OptionArguments.__annotations__)
    assert set(OPTIONS) == set(options_pb2.SolveOptions.DESCRIPTOR.fields_by_name)
