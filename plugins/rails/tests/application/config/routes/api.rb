namespace :api, as: :remote do
  resource :status, only: :show
end
