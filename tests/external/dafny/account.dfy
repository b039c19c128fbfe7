class Account {
  var balance: int

  predicate Valid() reads this { balance >= 0 }

  method Move(other: Account, amount: nat)
    requires Valid() && other.Valid() && other != this && amount <= balance
    modifies this, other
    ensures Valid() && other.Valid()
    ensures balance + other.balance == old(balance + other.balance)
  {
    balance := balance - amount;
    other.balance := other.balance + amount;
  }
}
