class Cactus < ApplicationRecord
  belongs_to :person
end
