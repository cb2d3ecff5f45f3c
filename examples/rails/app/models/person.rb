class Person < ActiveRecord::Base
  has_many :loans, foreign_key: :borrower_id
end
