class Loan < ApplicationRecord
  belongs_to :borrower, class_name: "Person"
  belongs_to :book, optional: true
end
