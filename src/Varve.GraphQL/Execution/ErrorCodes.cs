using HotChocolate;
using HotChocolate.Execution;

namespace Varve.GraphQL;

/// <summary>What an error has in <c>extensions.code</c>. Where Apollo has a name for it, this is that name.</summary>
internal static class ErrorCodes
{
    public const string ParseFailed = "GRAPHQL_PARSE_FAILED";
    public const string ValidationFailed = "GRAPHQL_VALIDATION_FAILED";
    public const string BadRequest = "BAD_REQUEST";
    public const string BadInput = "BAD_USER_INPUT";
    public const string ModelViolated = "MODEL_VIOLATED";
    public const string LimitExceeded = "LIMIT_EXCEEDED";
    public const string Unauthenticated = "UNAUTHENTICATED";
    public const string Forbidden = "FORBIDDEN";
    public const string Unavailable = "UNAVAILABLE";
    public const string Internal = "INTERNAL_SERVER_ERROR";
    public const string NoPersistedQueries = "PERSISTED_QUERY_NOT_SUPPORTED";

    public static IError Error(string code, string message) =>
        ErrorBuilder.New().SetMessage(message).SetCode(code).Build();

    public static string OfStatus(int status) => status switch
    {
        401 => Unauthenticated,
        403 => Forbidden,
        404 => "NOT_FOUND",
        413 or 429 => LimitExceeded,
        503 => Unavailable,
        >= 500 => Internal,
        _ => BadRequest,
    };

    /// <summary>Gives a code to each error that Hot Chocolate made without one.</summary>
    public static void FillIn(OperationResult result)
    {
        if (result.Errors is not { IsEmpty: false } errors)
            return;
        string code = result.Data is null ? ValidationFailed : Internal;
        result.Errors = errors.ConvertAll(error => error.Code is null ? error.WithCode(code) : error);
    }
}
