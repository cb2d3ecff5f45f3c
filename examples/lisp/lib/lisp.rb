# frozen_string_literal: true

# Evaluates expressions written as Ruby arrays: [:+, 1, [:*, 2, 3]].
module Lisp
  def self.eval(expression)
    case expression
    in Integer | Float | String | true | false then expression
    in [:if, test, consequent, alternative] then self.eval(self.eval(test) ? consequent : alternative)
    in [:and, *operands] then operands.all? { |operand| self.eval(operand) }
    in [:or, *operands] then operands.any? { |operand| self.eval(operand) }
    in [:not, operand] then !self.eval(operand)
    in [:list, *operands] then operands.map { |operand| self.eval(operand) }
    in [:+ | :- | :* | :/ | :< | :> | :<= | :>= | :== => operator, left, right]
      self.eval(left).public_send(operator, self.eval(right))
    else raise ArgumentError, "not an expression: #{expression.inspect}"
    end
  end
end
