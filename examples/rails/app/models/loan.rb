class Loan < ActiveRecord::Base
  belongs_to :borrower, class_name: "Person"
  scope :outstanding, -> { where(returned: false) }
end
