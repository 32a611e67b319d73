from hodlr._approximate.course import Course


def test_a_stall_shortens_the_steps_only_for_a_while():
    course, steps = Course(), {}
    for columns, error in [(30, 1), (40, 1), (80, 0.1), (200, 0.001)]:
        course.record(columns, error)
        steps[columns] = course.next_columns(1e-12) / columns
    assert max(steps[40], steps[80]) <= 1.2
    assert min(steps[30], steps[200]) >= 1.35
