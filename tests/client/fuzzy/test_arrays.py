import pickle
import weakref

import numpy as np

from fuzzyfreight._fuzzy.array import FuzzyArray
from fuzzyfreight._fuzzy.ranking import Ranking


def test_ranked_values_are_shared_while_held_and_freed_after():
    numbers = FuzzyArray.of(np.array([[4.0, 5, 8], [0, 0, 12]]))
    values = numbers.values()
    assert numbers.values() is values
    assert not values.flags.writeable
    assert (values.tolist(), numbers.values(Ranking("graded-mean")).round(9)[1]) == ([5.5, 3], 2)
    assert pickle.loads(pickle.dumps(numbers)).values().tolist() == [5.5, 3]
    held = weakref.ref(values)
    del values
    assert held() is None
