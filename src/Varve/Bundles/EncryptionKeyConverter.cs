using System.ComponentModel;
using System.Globalization;

namespace Varve;

/// <summary>Lets configuration bind a key from its hex.</summary>
internal sealed class EncryptionKeyConverter : TypeConverter
{
    public override bool CanConvertFrom(ITypeDescriptorContext? context, Type sourceType) => sourceType == typeof(string);

    public override object ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value)
    {
        try
        {
            return EncryptionKey.Parse((string)value);
        }
        catch (FormatException)
        {
            // The binder drops an item that throws, and commits would then be in the clear. Opening refuses this instead.
            return EncryptionKey.Malformed;
        }
    }
}
