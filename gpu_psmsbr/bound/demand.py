"""How often any route must cross the border of a set of nodes: the fact that every bound rests on."""

from gpu_psmsbr.model.instance import Instance


class Demand:
    """`surplus` is by node. A node is `required` if it is off target, or is the depot."""

    def __init__(self, instance: Instance) -> None:
        self.surplus = instance.stocks.bikes - instance.stocks.target
        self.required = self.surplus != 0
        self.required[0] = True
        self.required_count = int(self.required.sum())
        self.truck_capacity = instance.truck_capacity
        self.depot_stocks = int(instance.stocks.bikes[0]), int(instance.stocks.target[0])  # before and after

    def crossings(self, surplus: int, required: int) -> int:
        """The fewest legs in and out of a set that has this net surplus and this many required nodes."""
        if required in (0, self.required_count):
            return 0
        return 2 * (-(-abs(surplus) // self.truck_capacity) or 1)
